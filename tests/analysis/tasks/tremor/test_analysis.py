"""The tremor tasks against the simulator's truth."""

import numpy as np
import pytest

from kinetar import Recording, Sensor, assess
from kinetar.simulate import Trembling, Turning, simulate
from tests.support.recordings import changed, on_forearm, warning_codes, without_span

TASKS = ["rest-tremor", "postural-tremor", "kinetic-tremor"]


def forearm(movement):
    return simulate(movement).recording.sensors["forearm"]


@pytest.mark.parametrize("task", TASKS)
def test_the_score_follows_the_size(task):
    for size_cm, score in [(0, 0), (0.6, 1), (2, 2), (5, 3), (13, 4)]:
        shaking = Trembling(task=task, amplitude_cm=size_cm, frequency_hz=4.6)
        result = assess(on_forearm(forearm(shaking)), task)
        assert (result.score, result.warnings) == (score, ())
        assert result.measures["tremor_amplitude_cm"] == pytest.approx(size_cm, rel=0.08, abs=0.03)
        assert result.measures["tremor_hz"] == (pytest.approx(4.6, abs=0.15) if score else None)


@pytest.mark.parametrize(("share", "constancy"), [(0.15, 1), (0.35, 2), (0.62, 3), (1, 4)])
def test_constancy_goes_by_quarters_of_the_time(share, constancy):
    shaking = Trembling(amplitude_cm=2, share=share, duration_s=30)
    result = assess(on_forearm(forearm(shaking)), shaking.task)
    assert (result.score, result.measures["constancy_score"]) == (2, constancy)
    assert result.measures["tremor_time_pct"] == pytest.approx(100 * share, abs=4)
    [span] = result.tremors
    assert span.end_s == pytest.approx(30 * share, abs=1)


def test_one_short_burst_in_a_long_rest_is_not_hidden():
    shaking = Trembling(amplitude_cm=2, share=0.04, duration_s=120)
    result = assess(on_forearm(forearm(shaking)), shaking.task)
    assert (result.score, result.measures["constancy_score"]) == (2, 1)


def test_a_gyroscope_alone_estimates_by_the_stated_lever_arm():
    time_s = np.arange(0, 10, 0.01)
    rate_rads = np.outer(np.radians(2) * 10 * np.pi * np.cos(10 * np.pi * time_s), [0.6, 0.8, 0])
    for placement, lever_cm in [("forearm", 15), ("hand", 12), ("thigh", 20)]:
        result = assess(Recording({placement: Sensor(time_s, gyro_rads=rate_rads)}), "rest-tremor")
        [warning] = result.warnings
        assert (warning.code, f"{lever_cm} cm" in warning.message) == ("estimated-amplitude", True)
        assert "estimated" in result.reasons[0]
        measures = [result.measures[f"tremor_{key}"] for key in ("hz", "amplitude_cm", "rms_deg_s")]
        assert measures == pytest.approx([5, np.radians(4) * lever_cm, 44.4], rel=0.02)
        assert np.argmax(result.spectrum.values) * result.spectrum.step_hz == pytest.approx(5)


def test_an_accelerometer_alone_measures_the_size_and_no_rate():
    sensor = changed(forearm(Trembling(amplitude_cm=2)), gyro_rads=None)
    result = assess(on_forearm(sensor), "rest-tremor")
    assert (result.measures["tremor_rms_deg_s"], warning_codes(result)) == (None, ["no-gyroscope"])
    assert result.measures["tremor_amplitude_cm"] == pytest.approx(2, rel=0.1)


@pytest.mark.parametrize("task", TASKS)
def test_a_table_passes_only_for_rest_and_a_dead_sensor_for_nothing(task):
    noise = np.random.default_rng(0).normal(0, 0.002, (600, 3))
    table = Sensor(np.arange(600) / 60, gyro_rads=noise + 0.02, accel_ms2=10 * noise + [0, 0, 9.8])
    result = assess(on_forearm(table), task)
    if task == "rest-tremor":
        assert (result.score, warning_codes(result)) == (0, ["very-still"])
    else:
        assert result.unscored_code == "still"
    dead = Sensor(table.time_s, gyro_rads=0 * noise)
    assert assess(on_forearm(dead), task).unscored_code == "still"


def test_finger_to_nose_without_a_reach_gets_no_score():
    held_out = forearm(Trembling(task="postural-tremor"))
    assert assess(on_forearm(held_out), "kinetic-tremor").unscored_code == "no-reach"


@pytest.mark.parametrize("task", TASKS)
@pytest.mark.parametrize("rate_hz", [1.0, 1.8, 2.5])
def test_voluntary_turning_is_no_tremor(task, rate_hz):
    turning = forearm(Turning(cycles=20, frequency_hz=rate_hz, lift=False))
    assert not assess(on_forearm(changed(turning, accel_ms2=None)), task).score


def test_a_knock_and_a_hole_are_no_tremor_and_too_little_gets_no_score():
    calm = forearm(Trembling())
    knocked = calm.gyro_rads + 3 * (np.arange(len(calm)) == 300)[:, None]
    assert assess(on_forearm(changed(calm, gyro_rads=knocked)), "rest-tremor").score == 0
    assert assess(on_forearm(without_span(calm, 5, 6)), "rest-tremor").score == 0
    for cut, code in [(slice(120), "too-short"), (slice(None, None, 4), "low-rate")]:
        assert assess(on_forearm(changed(calm, cut)), "rest-tremor").unscored_code == code


def test_the_still_phases_of_turning_give_tremor_measures():
    shaky, calm = (assess(simulate(Turning(tremor_deg=d)).recording, Turning.task) for d in (4, 0))
    assert shaky.measures["tremor_hz"] == pytest.approx(5.2, abs=0.3)
    assert shaky.measures["tremor_rms_deg_s"] == pytest.approx(
        4 * 2 * np.pi * 5.2 / 2**0.5, rel=0.2
    )
    assert (calm.measures["tremor_hz"], calm.measures["tremor_time_pct"]) == (None, 0)
