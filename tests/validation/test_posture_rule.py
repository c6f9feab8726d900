"""The page's rule for ending a standing task, on real pocket tests and simulated slow patients."""

import csv
from random import Random

import numpy as np

from kinetar import read
from kinetar.simulate import Standing, simulate
from tests.support.posture_rule import rows_of, stops, with_rest

LATE_S = 15
PAUSE_S = 20


def summary(task, cases):
    """Return the table's row for `cases`, each a recording and the time at which it is over."""
    ends = stops(task, [rows for rows, _ in cases])
    delays_s = np.array([at_s - over_s for (_, at_s), (_, over_s) in zip(ends, cases, strict=True)])
    early, late = int(sum(delays_s < 0)), int(sum(delays_s > LATE_S))
    assert all(reason == "complete" for reason, _ in ends)
    assert early == 0
    assert late <= 0.1 * len(cases)
    return f"{len(cases)} | {early} | {late} | {np.median(delays_s):.1f}"


def test_real_tests_end_after_the_sitting_even_with_a_pause(shared_data, figures):
    folder = shared_data / "standing/tug_pocket"
    with (folder / "events.csv").open() as file:
        events = list(csv.DictReader(file))
    whole, paused = [], []
    for path in sorted(folder.glob("*_pocket.csv.gz")):
        rows = rows_of(read(path))
        own = [each for each in events if path.name.startswith(each["recording"])]
        sat_s = max(float(each["end_s"]) for each in own if each["kind"] == "sitting_down")
        whole.append((rows, sat_s))
        turn_s = max(float(each["start_s"]) for each in own if each["kind"] == "turning")
        paused.append((with_rest(rows, turn_s, PAUSE_S, window_s=1), sat_s + PAUSE_S))
    figures |= {"ending_real": summary("gait", whole), "ending_paused": summary("gait", paused)}


def test_simulated_slow_patients_are_not_cut_short(figures):
    random = Random(0)
    for task, key in (("gait", "ending_slow_walk"), ("arising-from-chair", "ending_slow_rise")):
        cases = []
        for seed in range(20):
            movement = Standing(
                task=task,
                rise_s=random.uniform(2, 6),
                attempts=random.randint(1, 3),
                distance_m=3,
                cadence_spm=random.uniform(70, 130),
                step_length_m=random.uniform(0.2, 0.45),
                turn_s=random.uniform(3, 8),
                freezes=random.randint(0, 2) if task == "gait" else 0,
                freeze_s=random.uniform(3, 20),
            )
            simulation = simulate(movement, seed=seed)
            over_s = max(event.end_s for event in simulation.events)
            cases.append((rows_of(simulation.recording.sensors["pocket"]), over_s))
        figures[key] = summary(task, cases)
