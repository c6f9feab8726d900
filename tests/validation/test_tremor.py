"""Wrists of healthy people, and of people with Parkinson's disease or essential tremor."""

import csv

import numpy as np
import pytest
from scipy.signal import resample_poly, welch

from kinetar import Sensor, assess, read
from kinetar.tasks import TASKS
from tests.support.recordings import on_forearm, warning_codes
from tests.validation.intervals import auc, bootstrap, by_person, share

LEAST_AT_0 = {"rest": 0.95, "postural": 0.95, "kinetic": 0.9}


@pytest.fixture(scope="module")
def wrists(shared_data):
    rows = list(csv.DictReader((shared_data / "tremor/index.csv").read_text().splitlines()))
    for row in rows:
        row["sensor"] = read(shared_data / "tremor" / row["file"])
        row["result"] = assess(on_forearm(row["sensor"]), row["task"])
    return {kind: [row for row in rows if row["task"] == f"{kind}-tremor"] for kind in LEAST_AT_0}


def size_cm(result):
    return result.measures["tremor_amplitude_cm"]


@pytest.mark.parametrize("kind", LEAST_AT_0)
def test_healthy_wrists_score_0_and_essential_tremor_stands_out(wrists, figures, kind):
    healthy, essential = (
        [r for r in wrists[kind] if r["diagnosis"] == d] for d in ("healthy", "ET")
    )
    apart = bootstrap(
        auc, *(by_person(g, lambda r: size_cm(r["result"])) for g in (essential, healthy))
    )
    at_0 = [row["result"].score == 0 for row in healthy]
    figures[f"{kind}_healthy"], figures[f"{kind}_auc"] = share(at_0), apart
    figures[f"{kind}_found"] = share(row["result"].score for row in essential)
    assert np.mean(at_0) >= LEAST_AT_0[kind]
    assert apart.value >= 0.7
    assert f"AUC of {apart.value:.2f}" in TASKS[f"{kind}-tremor"].evidence.remarks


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
    errors = []
    for row in (row for row in wrists[kind] if row["result"].score):
        for rate_hz in (50, 60):
            gyro = resample_poly(row["sensor"].gyro_rads, rate_hz, 100)
            slower = assess(
                on_forearm(Sensor(np.arange(len(gyro)) / rate_hz, gyro_rads=gyro)), row["task"]
            )
            errors.append(abs(size_cm(slower) / size_cm(row["result"]) - 1))
    figures[f"{kind}_rates"] = f"{100 * max(errors):.1f} % in {len(errors) // 2}"
    assert max(errors) < 0.05


@pytest.mark.parametrize("kind", LEAST_AT_0)
def test_given_as_hand_turning_they_get_no_score_or_a_warning(wrists, figures, kind):
    results = [assess(on_forearm(row["sensor"]), "pronation-supination") for row in wrists[kind]]
    scored = [result for result in results if result.score is not None]
    figures[f"{kind}_as_turning"] = share(result.score is not None for result in results)
    assert len(scored) <= (0 if kind == "rest" else len(results) / 3)
    assert all("no-accelerometer" in warning_codes(result) for result in scored)
