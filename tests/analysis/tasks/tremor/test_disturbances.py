"""A disturbance either leaves a tremor's score as it was, or gives no score with its cause."""

from dataclasses import dataclass

import numpy as np
import pytest
from scipy.signal import butter, sosfilt

from kinetar import Recording, Sensor, assess, read
from kinetar.simulate import (
    Device,
    Dyskinesia,
    GripAdjustment,
    ScreenPresses,
    Stall,
    Trembling,
    Turning,
    Walking,
    simulate,
)
from kinetar.synthetic.disturbances import Disturbance, rotate_limb
from kinetar.synthetic.kinematics import STEP_S, ease
from tests.support.recordings import changed, on_forearm, warning_codes, without_span

TASKS = ["rest-tremor", "postural-tremor", "kinetic-tremor"]
SENSOR_SETS = [{}, {"accel_ms2": None}, {"gyro_rads": None}]
DURATION_S = 12.0


@dataclass(frozen=True)
class Burst(Disturbance):
    """A tremor at 5 Hz that lasts from `start_s` to `end_s`."""

    start_s: float
    end_s: float
    size_cm: float = 4.0

    def move(self, truth, random):
        keys_s = [self.start_s - 0.1, self.start_s, self.end_s, self.end_s + 0.1]
        peak_deg = 1.25 * self.size_cm * ease(truth.time_s, keys_s, [0, 1, 1, 0])
        dip_deg = peak_deg * np.sin(10 * np.pi * truth.time_s)
        return rotate_limb(truth, np.outer(dip_deg, [0, 1, 0]))


@dataclass(frozen=True)
class Regrip(Disturbance):
    """A quick turn of the limb there and back, during the task."""

    start_s: float
    duration_s: float
    angle_deg: float

    def move(self, truth, random):
        keys_s = list(self.start_s + self.duration_s * np.array([0, 0.5, 1]))
        angle_deg = ease(truth.time_s, keys_s, [0, self.angle_deg, 0])
        return rotate_limb(truth, np.outer(angle_deg, [0.6, 0.8, 0]))


@dataclass(frozen=True)
class BroadDyskinesia(Disturbance):
    """Dyskinesia whose spectrum falls gently, and so reaches far into the band of tremor."""

    rms_deg: float

    def move(self, truth, random):
        sections = butter(3, [0.4, 2.5], "bandpass", fs=1 / STEP_S, output="sos")
        noise = sosfilt(sections, random.normal(size=(2 * len(truth.time_s), 3)), axis=0)
        noise = noise[len(truth.time_s) :]
        return rotate_limb(truth, self.rms_deg * noise / noise.std(axis=0))


def forearm(task, size_cm=0.0, disturbances=(), seed=0, rate_hz=60):
    movement = Trembling(task=task, amplitude_cm=size_cm, duration_s=DURATION_S)
    simulated = simulate(
        movement, device=Device(rate_hz=rate_hz), seed=seed, disturbances=disturbances
    )
    return simulated.recording.sensors["forearm"]


def with_each_sensor_set(sensor, task):
    return [assess(Recording({"hand": changed(sensor, **absent)}), task) for absent in SENSOR_SETS]


def scores(sensor, task):
    return [result.score for result in with_each_sensor_set(sensor, task)]


def size_cm(result):
    return result.measures["tremor_amplitude_cm"]


@pytest.mark.parametrize("task", TASKS)
@pytest.mark.parametrize(("seed", "true_cm", "rate_hz"), [(0, 0, 50), (1, 0, 400), (2, 0.65, 100)])
def test_presses_and_a_new_grip_leave_the_score(task, seed, true_cm, rate_hz):
    random = np.random.default_rng([seed, TASKS.index(task)])
    spacing_s, middle_s = random.uniform([0.2, 3], [0.4, 6])
    times_s = np.add.outer([0.05, middle_s, 10.5], spacing_s * np.arange(4)).ravel()
    disturbances = [
        ScreenPresses(times_s=tuple(times_s), angle_deg=random.uniform(1, 4)),
        Regrip(8.5, *random.uniform([0.3, 5], [0.8, 25])),
    ]
    clean, disturbed = (forearm(task, true_cm, d, seed, rate_hz) for d in ([], disturbances))
    assert scores(disturbed, task) == scores(clean, task)


@pytest.mark.parametrize("task", TASKS)
@pytest.mark.parametrize("start_s", [0, 5.1, DURATION_S - 2])
def test_a_short_tremor_keeps_its_size_wherever_it_lies(task, start_s):
    short, steady = (
        with_each_sensor_set(forearm(task, disturbances=[burst]), task)
        for burst in (Burst(start_s, start_s + 2), Burst(0, DURATION_S))
    )
    for result, expected in zip(short, steady, strict=True):
        assert size_cm(result) == pytest.approx(size_cm(expected), rel=0.1)
        assert (result.score, warning_codes(result)) == (expected.score, warning_codes(expected))


def test_a_tremor_that_only_begins_as_the_recording_ends_is_scored_with_a_warning():
    sensor = forearm("rest-tremor", disturbances=[Burst(DURATION_S - 1, DURATION_S)])
    result = assess(on_forearm(sensor), "rest-tremor")
    assert (result.score >= 2, warning_codes(result)) == (True, ["brief-tremor"])


@pytest.mark.parametrize("true_cm", [0.4, 1.2])
def test_a_small_tremor_of_two_seconds_at_the_end_keeps_its_size(true_cm):
    sensor = forearm("rest-tremor", disturbances=[Burst(DURATION_S - 2, DURATION_S, true_cm)])
    assert size_cm(assess(on_forearm(sensor), "rest-tremor")) == pytest.approx(true_cm, rel=0.1)


def test_a_small_burst_at_the_very_start_may_be_presses_and_gets_no_score():
    shaking = Trembling(amplitude_cm=0.6, share=1 / DURATION_S, duration_s=DURATION_S)
    result = assess(simulate(shaking).recording, shaking.task)
    assert result.unscored_code == "another-movement"
    assert "screen is pressed" in result.unscored


@pytest.mark.parametrize("task", TASKS)
@pytest.mark.parametrize("when", ["before", "after"])
def test_adjusting_the_grip_beside_the_task_leaves_the_score(task, when):
    assert scores(forearm(task, 2, [GripAdjustment(when=when)]), task) == scores(
        forearm(task, 2), task
    )


@pytest.mark.parametrize(("true_cm", "score"), [(2, 2), (4, 3)])
def test_with_a_dead_gyroscope_the_accelerometer_gives_the_score(true_cm, score):
    sensor = forearm("rest-tremor", true_cm, [Stall(part="gyroscope", readings="zeros")])
    result = assess(on_forearm(sensor), "rest-tremor")
    assert (result.score, size_cm(result)) == (score, pytest.approx(true_cm, rel=0.1))


@pytest.mark.parametrize("task", TASKS)
@pytest.mark.parametrize(
    "walking",
    [
        Walking(),
        Walking(step_hz=2.1, bounce_cm=5, harmonic_ratio=0.9),
        Walking(step_hz=1.6, swing_deg=40, harmonic_ratio=0.8),
    ],
)
def test_walking_is_no_tremor(task, walking):
    for result in with_each_sensor_set(forearm(task, disturbances=[walking]), task):
        assert result.score == 0 or result.unscored_code == "another-movement"


@pytest.mark.parametrize("task", TASKS)
@pytest.mark.parametrize("true_cm", [0, 0.65, 2.2])
def test_dyskinesia_neither_makes_nor_hides_nor_inflates_tremor(task, true_cm):
    expected = scores(forearm(task, true_cm), task)
    for dyskinesia in [
        Dyskinesia(rms_deg=2, band_hz=(0.4, 3)),
        Dyskinesia(rms_deg=30),
        BroadDyskinesia(5),
    ]:
        results = with_each_sensor_set(forearm(task, true_cm, [dyskinesia]), task)
        for result, score in zip(results, expected, strict=True):
            assert result.score == score or result.unscored_code == "involuntary-movement"


@pytest.mark.parametrize("task", TASKS[:2])
@pytest.mark.parametrize(("true_cm", "score"), [(0, 0), (2, 2)])
def test_mild_dyskinesia_is_reported_beside_the_score(task, true_cm, score):
    sensor = forearm(task, true_cm, [Dyskinesia(rms_deg=4, band_hz=(0.4, 1.5))])
    both, gyroscope, accelerometer = with_each_sensor_set(sensor, task)
    assert (both.score, gyroscope.score, accelerometer.score) == (score, score, score)
    assert warning_codes(both) == ["involuntary-movement"]
    assert both.measures["involuntary_deg_s"] == pytest.approx(35, rel=0.3)
    assert accelerometer.measures["involuntary_deg_s"] is None


def test_dyskinesia_on_top_of_a_reach_is_reported_beside_the_score():
    task, dyskinesia = "kinetic-tremor", Dyskinesia(rms_deg=12, band_hz=(0.4, 1.5))
    clean, disturbed, at_rest = (
        assess(on_forearm(forearm(name, 0, disturbances)), name)
        for name, disturbances in ((task, []), (task, [dyskinesia]), (TASKS[0], [dyskinesia]))
    )
    assert (clean.warnings, clean.measures["involuntary_deg_s"]) == ((), 0)
    assert (disturbed.score, warning_codes(disturbed)) == (0, ["involuntary-movement"])
    expected_deg_s = at_rest.measures["involuntary_deg_s"]
    assert disturbed.measures["involuntary_deg_s"] == pytest.approx(expected_deg_s, rel=0.4)


def test_dyskinesia_that_prevents_a_score_is_still_measured():
    sensor = forearm("rest-tremor", 0, [BroadDyskinesia(20)])
    result = assess(on_forearm(sensor), "rest-tremor")
    assert result.unscored_code == "involuntary-movement"
    assert result.measures["involuntary_deg_s"] > 100
    assert result.measures["tremor_amplitude_cm"] is None


@pytest.mark.parametrize("frequency_hz", [3.3, 4, 6])
def test_a_strong_tremor_is_not_involuntary_slow_movement(frequency_hz):
    shaking = Trembling(amplitude_cm=13, frequency_hz=frequency_hz)
    result = assess(simulate(shaking).recording, shaking.task)
    assert (result.score, result.warnings) == (4, ())
    assert result.measures["involuntary_deg_s"] == 0


@pytest.mark.parametrize("task", TASKS)
@pytest.mark.parametrize("true_cm", [0, 2])
def test_gaps_neither_make_nor_shrink_tremor(task, true_cm):
    sensor = clean = forearm(task, true_cm)
    for start_s in np.arange(1.2, DURATION_S - 1, 1.55):
        sensor = without_span(sensor, start_s, start_s + 0.33)
    for result, expected in zip(
        *(with_each_sensor_set(s, task) for s in (sensor, clean)), strict=True
    ):
        assert (result.score, "gaps" in warning_codes(result)) == (expected.score, True)
        if true_cm:
            assert size_cm(result) == pytest.approx(size_cm(expected), rel=0.1)


@pytest.mark.parametrize(
    "disturbance", [ScreenPresses(angle_deg=3), Dyskinesia(band_hz=(0.4, 3)), BroadDyskinesia(2)]
)
def test_hand_turning_reports_no_tremor_for_a_disturbance(disturbance):
    sensor = simulate(Turning(), disturbances=[disturbance]).recording.sensors["forearm"]
    for result in with_each_sensor_set(sensor, Turning.task):
        assert result.measures.get("tremor_hz") is None


@pytest.mark.parametrize(
    ("case", "task", "score", "cause"),
    [
        ("screen-presses-as-tremor", "rest-tremor", 0, None),
        ("late-tremor", "rest-tremor", 3, None),
        ("gyro-all-zero", "rest-tremor", 2, None),
        ("walking-as-kinetic-tremor", "kinetic-tremor", None, "another-movement"),
    ],
)
def test_cases_from_another_simulator(shared_data, case, task, score, cause):
    result = assess(Recording({"hand": read(shared_data / "home-life" / case / "in.csv")}), task)
    assert (result.score, result.unscored_code) == (score, cause)
    assert "very-still" not in warning_codes(result)


@pytest.mark.parametrize("frequency_hz", [3.2, 3.3])
def test_a_slow_and_perfectly_even_tremor_is_not_walking(frequency_hz):
    time_s = np.arange(0, 20, 0.01)
    wave = np.sin(2 * np.pi * frequency_hz * time_s)
    accel_ms2 = np.outer(9.81 + 0.01 * (2 * np.pi * frequency_hz) ** 2 * wave, [0, 0, 1])
    sensor = Sensor(time_s, accel_ms2=accel_ms2, gyro_rads=np.outer(wave, [1, 0, 0]))
    assert assess(on_forearm(sensor), "rest-tremor").score == 2


def test_only_a_hand_held_sensor_s_score_cites_the_comparison_with_clinicians():
    [sensor] = simulate(Trembling(amplitude_cm=2)).recording.sensors.values()
    for placement in ("hand", "forearm", "thigh"):
        result = assess(Recording({placement: sensor}), "rest-tremor")
        assert ("kappa" in result.validation) == (placement == "hand")
