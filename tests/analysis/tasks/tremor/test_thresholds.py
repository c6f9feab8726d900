"""Which thresholds a sensor gets, when there are probabilities, and what a site can change."""

import numpy as np
import pytest

from kinetar import InputError, Recording, Rules, assess
from kinetar.simulate import Trembling, simulate
from tests.support.recordings import changed

NO_GYROSCOPE, NO_ACCELEROMETER = {"gyro_rads": None}, {"accel_ms2": None}


def assessed(placement, absent=None, task="rest-tremor", size_cm=0.6, rules=None):
    sensor = simulate(Trembling(task=task, amplitude_cm=size_cm)).recording.sensors["forearm"]
    return assess(Recording({placement: changed(sensor, **absent or {})}), task, rules=rules)


def site_rules(tmp_path, lines):
    path = tmp_path / "rules.toml"
    path.write_text(f"[rest-tremor]\n{lines}\n")
    return Rules.load(path)


@pytest.mark.parametrize(
    ("placement", "absent", "score", "has_probabilities"),
    [
        ("hand", None, 2, True),
        ("hand", NO_GYROSCOPE, 2, True),
        ("hand", NO_ACCELEROMETER, 2, False),
        ("forearm", NO_GYROSCOPE, 2, True),
        ("forearm", None, 1, False),
        ("thigh", NO_GYROSCOPE, 1, False),
    ],
)
def test_the_calibration_applies_to_sensors_like_the_rated_phone(
    placement, absent, score, has_probabilities
):
    result = assessed(placement, absent)
    assert (result.score, result.score_probabilities is not None) == (score, has_probabilities)
    assert f"threshold of {0.25 if score == 2 else 0.1} cm (gives {score})" in result.reasons[0]
    if absent is not NO_ACCELEROMETER:
        assert result.measures["tremor_amplitude_cm"] == pytest.approx(0.6, rel=0.1)


@pytest.mark.parametrize("task", ["postural-tremor", "kinetic-tremor"])
def test_the_other_tasks_keep_the_scale_s_centimetres(task):
    result = assessed("hand", task=task)
    assert (result.score, result.score_probabilities) == (1, None)


@pytest.mark.parametrize(("size_cm", "score"), [(0, 0), (1, 2), (5, 3), (14, 4)])
def test_a_clear_case_is_most_probably_rated_as_it_is_scored(size_cm, score):
    result = assessed("hand", size_cm=size_cm)
    assert (result.score, np.argmax(result.score_probabilities)) == (score, score)
    assert sum(result.score_probabilities) == pytest.approx(1)


@pytest.mark.parametrize(
    ("lines", "hand", "forearm"),
    [
        ("visible_cm = 0.8", 0, 0),
        ("large_cm = [0.12, 0.3, 5]", 3, 3),
        ("visible_cm = 0.1\nlarge_cm = [1, 3, 10]", 1, 1),
        ("handheld_large_cm = [0.3, 0.5, 5]", 3, 1),
    ],
)
def test_a_site_s_thresholds_take_effect(tmp_path, lines, hand, forearm):
    rules = site_rules(tmp_path, lines)
    results = [assessed(placement, rules=rules) for placement in ("hand", "forearm")]
    assert [result.score for result in results] == [hand, forearm]
    assert results[0].score_probabilities is None


def test_a_site_s_hand_held_thresholds_must_rise(tmp_path):
    with pytest.raises(InputError, match="handheld_visible_cm must be under"):
        site_rules(tmp_path, "handheld_visible_cm = 0.5")
