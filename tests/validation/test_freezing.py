"""Time frozen against experts' labels, and false freezes on healthy legs."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from kinetar import Recording, Sensor, assess, read
from kinetar.agreement.coefficients import icc, icc_terms
from kinetar.recording import Placement
from kinetar.tasks import TASKS
from kinetar.tasks.preparation import prepare
from kinetar.tasks.standing.freezing import detect_freezing
from kinetar.tasks.standing.freezing.fitting import fit, labelled_frames, read_legs
from kinetar.tasks.standing.freezing.model import built_in_model
from tests.support.recordings import changed
from tests.validation.intervals import bootstrap, by_person

TASK = "turning-in-place"


@pytest.fixture(scope="module")
def turning(shared_data):
    return read_legs(shared_data / "standing/fog_turning")


def within(spans, time_s):
    inside = np.zeros(len(time_s), dtype=bool)
    for span in spans:
        inside |= (span.start_s <= time_s) & (time_s < span.end_s)
    return inside


def compared(leg, found):
    time_s = leg.motion.signals.time_s
    true, ours = within(leg.freezes, time_s), within(found.freezes, time_s)
    return {
        "subject": leg.person,
        "pct": (100 * true.mean(), found.measures["frozen_pct"]),
        "freezes": (len(leg.freezes), len(found.freezes)),
        "samples": np.bincount(2 * true + ours, minlength=4),
    }


def agreement(people):
    return float(icc(icc_terms(np.vstack(people)).sum(axis=0))[0])


def sample_wise(rows):
    right_free, wrong_free, missed, found = sum(row["samples"] for row in rows)
    return found / (found + missed), right_free / (right_free + wrong_free)


def freezing_of(sensors):
    return detect_freezing(prepare(Recording(sensors), TASKS[TASK]).motions)


def test_turning_with_each_person_left_out(turning, figures):
    frames = {leg: labelled_frames(leg) for leg in turning}
    assert fit(list(frames.values())) == built_in_model()
    rows = []
    for person in sorted({leg.person for leg in turning}):
        model = fit([frames[leg] for leg in turning if leg.person != person])
        rows += [
            compared(leg, detect_freezing({Placement.SHIN: leg.motion}, model=model))
            for leg in turning
            if leg.person == person
        ]
    people = by_person(rows, lambda row: row["pct"])
    milder = [own for own in people if max(true for true, _ in own) < 90]
    with_any, without = ([r for r in rows if bool(r["freezes"][0]) is has] for has in (True, False))
    missed_pct = [row["pct"][0] for row in with_any if not row["freezes"][1]]
    errors = np.array([row["pct"][1] - row["pct"][0] for row in rows])
    sensitivity, specificity = sample_wise(rows)
    figures["freezing"] = found = {
        "recordings": len(rows),
        "people": len(people),
        "icc": bootstrap(agreement, people),
        "wholly_frozen": len(people) - len(milder),
        "milder_icc": bootstrap(agreement, milder),
        "mean_error": abs(errors).mean(),
        "worst_error": abs(errors).max(),
        "sensitivity": sensitivity,
        "specificity": specificity,
        "false": f"{sum(row['freezes'][1] > 0 for row in without)} of {len(without)}",
        "missed": f"{len(missed_pct)} of {len(with_any)}",
        "missed_pct": max(missed_pct),
    }
    assert min(found["icc"].value, found["milder_icc"].value) >= 0.85
    assert specificity > 0.9


def test_other_rates_and_mountings_score_alike(shared_data, figures):
    changes = []
    for seed, path in enumerate(sorted(shared_data.glob("standing/fog_turning/*.csv.gz"))):
        sensor, mounting = read(path), Rotation.random(random_state=seed)
        time_s = np.arange(0, sensor.time_s[-1], 1 / (50, 60, 100, 200)[seed % 4])
        accel, gyro = (
            mounting.apply(np.column_stack([np.interp(time_s, sensor.time_s, v) for v in each.T]))
            for each in (sensor.accel_ms2, sensor.gyro_rads)
        )
        result = assess(Recording({"shank": Sensor(time_s, accel_ms2=accel, gyro_rads=gyro)}), TASK)
        assert result.score is not None, path.name
        ours = result.measures["frozen_pct"]
        changes.append(abs(ours - freezing_of({"shank": sensor}).measures["frozen_pct"]))
    figures["freezing_resampled"] = max(changes)
    assert max(changes) < 5


def test_walking_with_both_ankles(shared_data, figures):
    legs, rows = read_legs(shared_data / "standing/fog_stanford"), []
    for name in sorted({leg.recording for leg in legs}):
        left, right = (leg for leg in legs if leg.recording == name)
        motions = {Placement.LEFT_SHIN: left.motion, Placement.RIGHT_SHIN: right.motion}
        rows.append(compared(left, detect_freezing(motions)))
    lines = []
    for own in by_person(rows, lambda row: row):
        true, ours = (", ".join(f"{row['pct'][n]:.0f}" for row in own) for n in (0, 1))
        sensitivity, specificity = sample_wise(own)
        lines.append(
            f"| {own[0]['subject']} | {true} | {ours} | {sensitivity:.2f} | {specificity:.2f} |"
        )
    figures["freezing_walking"] = "\n".join(lines)
    assert not any(row["freezes"][1] for row in rows if not row["freezes"][0])


def test_healthy_legs(shared_data, figures):
    for part in ("lower_leg", "foot"):
        for side in ("left", "right"):
            sensor = read(shared_data / f"standing/whole_body/{part}_{side}.csv.gz")
            assert freezing_of({"shank": sensor}).measures["freezes"] == 0
    # The 55 minutes are cut into pieces of five, since a task may last only ten.
    lines = []
    for path in sorted(shared_data.glob("daily-wear/healthy-*_leg.csv.gz")):
        sensor = read(path)
        found = [
            freezing_of({"shank": changed(sensor, sensor.time_s // 300 == piece)})
            for piece in range(11)
        ]
        active = [each for each in found if each.shows_task]
        false = [f"{each.measures['frozen_pct']:.0f} %" for each in active if each.freezes]
        lines.append(f"| {path.name.split('_')[0]} | {len(active)} | {', '.join(false)} |")
        assert len(false) < len(active) / 2
    figures["freezing_healthy"] = "\n".join(lines)
