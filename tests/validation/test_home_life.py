"""Simulated disturbances at home: fixed cases from another simulator, and a grid from Kinetar's."""

import csv
from collections import Counter

import numpy as np
import pytest

from kinetar import Recording, assess, read
from kinetar.simulate import simulate
from tests.support.disturbances import HEALTHY_DEG, SYMPTOMS, movement_for, random_disturbances
from tests.support.recordings import warning_codes

TURNING = "pronation-supination"
RUNS = 4
# Each case has its task, the scores that are right, and a warning or cause that must be given.
CASES = {
    "dyskinesia-on-turning": (TURNING, [0], "involuntary-movement"),
    "dyskinesia-large-on-turning": (TURNING, [0, None], "involuntary-movement"),
    "dyskinesia-alone-as-turning": (TURNING, [None], "involuntary-movement"),
    "two-bouts-rest": (TURNING, [0], "several-bouts"),
    "hand-adjusted-before": (TURNING, [0], None),
    "hand-adjusted-after": (TURNING, [0], None),
    "palm-up-start": (TURNING, [0], "side-mismatch"),
    "held-readings": (TURNING, [0], "gaps"),
    "zero-rows": (TURNING, [0], "gaps"),
    "25-turns-dilute-halts": (TURNING, [2], None),
    "slow-tremor-as-turning": (TURNING, [None], "too-small"),
    "screen-presses-as-tremor": ("rest-tremor", [0], None),
    "late-tremor": ("rest-tremor", [3], None),
    "walking-as-kinetic-tremor": ("kinetic-tremor", [0, None], None),
    "gyro-all-zero": ("rest-tremor", [2], None),
}


def test_every_fixed_case_is_listed(shared_data, figures):
    rows = csv.DictReader((shared_data / "home-life/index.csv").read_text().splitlines())
    assert {row["case"] for row in rows} == set(CASES)
    figures["home_cases"] = len(CASES)


@pytest.mark.parametrize("case", CASES)
def test_a_fixed_case_gets_its_right_result(shared_data, case):
    task, scores, code = CASES[case]
    sensor = read(shared_data / "home-life" / case / "in.csv")
    placement = "forearm" if task == TURNING else "hand"
    result = assess(Recording({placement: sensor}), task, side="right")
    assert result.score in scores
    assert code in (None, result.unscored_code, *warning_codes(result))
    if result.score == 0 and task == TURNING:
        assert result.measures["interruptions"] == 0
        assert result.measures["cycles"] == (9 if result.gaps else 10)  # One lies in the gap.


def test_disturbances_seldom_change_a_repeated_movement_s_score(figures):
    random, outcomes = np.random.default_rng(2), {}
    for task in HEALTHY_DEG:
        for symptoms in SYMPTOMS.values():
            movement = movement_for(task, **symptoms)
            for seed in random.integers(10**6, size=RUNS).tolist():
                clean = assess(simulate(movement, seed=seed).recording, task).score
                for name, disturbance in random_disturbances(task, random).items():
                    recording = simulate(movement, seed=seed, disturbances=[disturbance]).recording
                    score = assess(recording, task).score
                    change = None if score is None else np.sign(score - clean)
                    outcomes.setdefault(name, Counter())[change] += 1
    figures["home_grid"] = "\n".join(
        f"| {name} | {' | '.join(str(counts[change]) for change in (0, None, 1, -1))} |"
        for name, counts in outcomes.items()
    )
    print(figures["home_grid"])
    total = sum(outcomes.values(), Counter())
    assert total[1] + total[-1] <= 0.01 * total.total()
    assert total[None] <= 0.2 * total.total()
