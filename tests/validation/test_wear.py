"""Tremor in real daily wear, and the forest on simulated people."""

import numpy as np

from kinetar import read
from kinetar.agreement import formatting
from kinetar.agreement.bootstrap import Estimate
from kinetar.tasks.daily_wear.model import train
from kinetar.tasks.daily_wear.rounds import Limbs, measure_wear
from tests.support.wear import cohort


def tremor_pct(*paths):
    rounds = [
        each
        for path in paths
        for each in measure_wear(Limbs.from_sensors(read(path), None), with_features=False).rounds
    ]
    seconds = [each.end_s - each.start_s for each in rounds]
    return np.average([each.tremor_time_pct for each in rounds], weights=seconds), sum(seconds)


def test_tremor_is_found_in_two_patients_and_not_in_healthy_people(shared_data, figures):
    found = {}
    for name, pattern in {
        "pt5": "*pt5*wrist*",
        "pt6": "*pt6*wrist*",
        "pt7": "*pt7*wrist*",
        "home": "pd-home*",
        "wrists": "healthy*wrist*",
        "legs": "healthy*leg*",
    }.items():
        found[name], seconds = tremor_pct(*shared_data.glob(f"daily-wear/{pattern}"))
        figures[f"wear_{name}"] = f"{seconds / 60:.1f} | {found[name]:.1f}"
    assert min(found["pt5"], found["pt7"]) > 50
    assert max(found["wrists"], found["legs"]) < 2


def test_on_simulated_people_the_forest_beats_the_majority_guess(figures):
    for each in train(cohort(range(400, 424), 5)).card.validations:
        accuracies = [
            Estimate(f.accuracy, f.intervals["accuracy"]) for f in (each.pairs, each.majority)
        ]
        cells = [*map(formatting.estimate, [*accuracies, each.gain_over_majority])]
        figures[f"wear_{each.sensors.split()[-1]}_forest"] = " | ".join(
            [*cells, f"{each.subjects_right} of {each.subjects_examined}"]
        )
        assert each.gain_over_majority.interval[0] > 0
