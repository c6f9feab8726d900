"""Wrists of healthy people, and of people with Parkinson's disease or essential tremor."""

import csv
from itertools import product

import numpy as np
import pytest
from scipy.signal import resample_poly, welch

from kinetar import Sensor, assess, read
from kinetar.tasks import TASKS
from tests.support.recordings import changed, on_forearm, warning_codes
from tests.validation.intervals import auc, bootstrap, by_person, share

SENSOR_SETS = {"both": {}, "gyroscope": {"accel_ms2": None}, "accelerometer": {"gyro_rads": None}}
LEAST_AT_0 = {"rest": 0.95, "postural": 0.95, "kinetic": 0.9}


@pytest.fixture(scope="module")
def wrists(shared_data):
    rows = list(csv.DictReader((shared_data / "tremor/index.csv").read_text().splitlines()))
    for row in rows:
        row["sensor"] = read(shared_data / "tremor" / row["file"])
        row["result"] = assess(on_forearm(row["sensor"]), row["task"])
    return {kind: [row for row in rows if row["task"] == f"{kind}-tremor"] for kind in LEAST_AT_0}


def scored(rows):
    return [row for row in rows if row["result"].score is not None]


def size_cm(result):
    return result.measures["tremor_amplitude_cm"]


@pytest.mark.parametrize("kind", LEAST_AT_0)
def test_healthy_wrists_score_0_and_essential_tremor_stands_out(wrists, figures, kind):
    healthy, essential = (
        [r for r in wrists[kind] if r["diagnosis"] == d] for d in ("healthy", "ET")
    )
    apart = bootstrap(
        auc, *(by_person(scored(g), lambda r: size_cm(r["result"])) for g in (essential, healthy))
    )
    at_0 = [row["result"].score == 0 for row in healthy]
    figures[f"{kind}_healthy"], figures[f"{kind}_auc"] = share(at_0), apart
    figures[f"{kind}_found"] = share(row["result"].score for row in essential)
    assert np.mean(at_0) >= LEAST_AT_0[kind]
    assert apart.value >= 0.7
    # This AUC is about diagnoses, so it does not belong beside a score.
    evidence = TASKS[f"{kind}-tremor"].evidence
    assert "AUC" not in str(evidence)
    if kind != "rest":
        assert evidence.rated is None
        assert f"{len({row['subject'] for row in healthy})} healthy people" in evidence.remarks


@pytest.mark.parametrize("kind", LEAST_AT_0)
def test_most_patients_get_a_score_and_tremor_is_not_called_dyskinesia(wrists, figures, kind):
    parkinson = [row["result"] for row in wrists[kind] if row["diagnosis"] == "PD"]
    results = [row["result"] for row in wrists[kind]]
    unscored = [result.score is None for result in results]
    figures[f"{kind}_parkinson"] = share(result.score for result in parkinson)
    figures[f"{kind}_unscored"] = f"{sum(unscored)} of {len(unscored)}"
    assert np.mean(unscored) <= (0.1 if kind == "kinetic" else 0)
    assert not any(
        r.score is not None and "involuntary-movement" in warning_codes(r) for r in results
    )


@pytest.mark.parametrize("kind", LEAST_AT_0)
def test_a_patient_who_walks_without_tremor_gets_no_score_or_0(shared_data, kind):
    paths = sorted((shared_data / "daily-wear").glob("pd-walk_pt6_*_wrist.csv.gz"))
    assert paths
    for sensor in map(read, paths):
        time_s = sensor.time_s - sensor.time_s[0]
        for start_s, absent in product(range(0, int(time_s[-1]) - 15, 15), SENSOR_SETS.values()):
            part = changed(sensor, (time_s >= start_s) & (time_s < start_s + 15), **absent)
            assert not assess(on_forearm(part), f"{kind}-tremor").score


def test_plain_tremor_at_rest_is_found_at_its_frequency(wrists, figures):
    errors_hz = []
    for row in wrists["rest"]:
        frequency_hz, density = welch(np.degrees(row["sensor"].gyro_rads).T, 100, nperseg=400)
        band = (frequency_hz >= 3.5) & (frequency_hz <= 7.5)
        power = density.sum(axis=0)[band]
        if np.sqrt(power.sum() * frequency_hz[1]) > 15:
            errors_hz.append(
                abs(row["result"].measures["tremor_hz"] - frequency_hz[band][power.argmax()])
            )
    figures |= {"plain_count": len(errors_hz), "plain_error_hz": max(errors_hz)}
    assert max(errors_hz) <= 0.25


@pytest.mark.parametrize("kind", LEAST_AT_0)
def test_the_amplitude_does_not_depend_on_the_sample_rate(wrists, figures, kind):
    errors, lost = [], set()
    shaking = [row for row in wrists[kind] if row["result"].score]
    for row in shaking:
        for rate_hz in (50, 60):
            gyro = resample_poly(row["sensor"].gyro_rads, rate_hz, 100)
            slower = assess(
                on_forearm(Sensor(np.arange(len(gyro)) / rate_hz, gyro_rads=gyro)), row["task"]
            )
            if slower.score is None:
                lost.add(row["file"])
            else:
                errors.append(abs(size_cm(slower) / size_cm(row["result"]) - 1))
    figures[f"{kind}_rates"] = f"{100 * max(errors):.1f} % in {len(shaking)}"
    figures[f"{kind}_rates_lost"] = len(lost)
    # A hurried reach can lie right at the limit for giving no score.
    assert len(lost) <= (1 if kind == "kinetic" else 0)
    assert max(errors) < 0.05


@pytest.mark.parametrize("kind", LEAST_AT_0)
def test_given_as_hand_turning_they_get_no_score_or_a_warning(wrists, figures, kind):
    results = [assess(on_forearm(row["sensor"]), "pronation-supination") for row in wrists[kind]]
    wrong = [result for result in results if result.score is not None]
    figures[f"{kind}_as_turning"] = share(result.score is not None for result in results)
    assert len(wrong) <= (0 if kind == "rest" else len(results) / 3)
    assert all("no-accelerometer" in warning_codes(result) for result in wrong)
