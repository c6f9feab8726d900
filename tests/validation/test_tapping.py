"""Finger tapping of healthy people and of people with parkinsonism."""

import csv

import numpy as np
import pytest

from kinetar import Recording, assess, read
from kinetar.tasks import TASKS
from tests.validation.intervals import auc, bootstrap, by_person, share

TASK = "finger-tapping"


@pytest.fixture(scope="module")
def trials(shared_data):
    folder = shared_data / TASK
    rows = list(csv.DictReader((folder / "index.csv").read_text().splitlines()))
    for row in rows:
        sensors = {finger: read(folder / row[f"{finger}_file"]) for finger in ("index", "thumb")}
        row["result"] = assess(Recording(sensors), TASK)
    return rows


def test_the_score_tells_patients_from_controls_and_repeats(trials, figures):
    scored = [row for row in trials if row["result"].score is not None]
    controls, patients = (
        by_person(
            (row for row in scored if (row["diagnosis"] == "CTRL") == healthy),
            lambda row: row["result"].score_continuous,
        )
        for healthy in (True, False)
    )
    apart = bootstrap(auc, *([np.mean(each) for each in group] for group in (patients, controls)))
    pairs = [each[:2] for each in controls + patients if len(each) > 1]
    repeat = bootstrap(lambda drawn: np.corrcoef(np.transpose(drawn))[0, 1], pairs)
    median = np.median([row["result"].score for row in scored if row["diagnosis"] == "CTRL"])
    figures |= {
        "tapping_scored": share(row["result"].score is not None for row in trials),
        "tapping_people": f"{len(controls)} controls and {len(patients)} patients",
        "tapping_auc": apart,
        "tapping_repeat": repeat,
        "tapping_pairs": len(pairs),
        "tapping_median": median,
    }
    assert len(scored) >= 0.95 * len(trials)
    assert (apart.value >= 0.85, repeat.value >= 0.8, median <= 1) == (True, True, True)
    # The AUC is about diagnoses, so beside a score it would mislead.
    assert "AUC" not in str(TASKS[TASK].evidence)


def test_chance_gives_controls_no_early_fade_and_seldom_an_irregular_rhythm(trials, figures):
    controls = [row["result"] for row in trials if row["diagnosis"] == "CTRL"]
    patients = [row["result"] for row in trials if row["diagnosis"] != "CTRL"]
    for name, results in (("controls", controls), ("patients", patients)):
        scores = [result.score for result in results]
        figures[f"tapping_{name}"] = ", ".join(str(scores.count(score)) for score in range(5))
    reasons = " ".join(reason for result in controls for reason in result.reasons)
    assert "from the start" not in reasons
    assert reasons.count("Irregular rhythm") <= 0.1 * len(controls)
    assert np.mean([(result.score or 0) > 1 for result in controls]) <= 0.1
