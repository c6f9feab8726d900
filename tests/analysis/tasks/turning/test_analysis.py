"""Whole assessments of simulated hand turning, against the simulator's truth."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from kinetar import InputError, Recording, Sensor, Side, assess, orient
from kinetar.simulate import MARG, PHONE, Device, Turning, simulate
from kinetar.tasks import TASKS
from tests.support.recordings import TASK, changed, movement_of, on_forearm, warning_codes

PEOPLE = {
    "healthy": (Turning(), 0),
    "tremor alone": (Turning(tremor_deg=5), 0),
    "one halt": (Turning(halts=1), 1),
    "four halts": (Turning(halts=4), 2),
    "seven halts": (Turning(halts=7), 3),
    "four halts in thirty cycles": (Turning(cycles=30, halts=4), 1),
    "a long freeze": (Turning(halts=1, halt_s=5), 3),
    "fades late": (Turning(decrement=0.6, decrement_onset=0.75), 1),
    "fades midway": (Turning(decrement=0.5, decrement_onset=0.4), 2),
    "fades from the start": (Turning(decrement=0.5, decrement_onset=0), 3),
    "a little slow": (Turning(frequency_hz=1.3), 1),
    "slow under tremor": (Turning(frequency_hz=0.9, amplitude_deg=90, tremor_deg=5), 3),
    "barely moves": (Turning(frequency_hz=0.5, amplitude_deg=25), 4),
    "barely moves under tremor": (Turning(frequency_hz=0.5, amplitude_deg=30, tremor_deg=4), 4),
}


@pytest.mark.parametrize(("side", "device"), [(Side.LEFT, PHONE), (Side.RIGHT, MARG)])
@pytest.mark.parametrize(("movement", "score"), PEOPLE.values(), ids=PEOPLE)
def test_the_truth_is_recovered(movement, score, side, device):
    truth = simulate(replace(movement, side=side), device=device, seed=score)
    result = assess(truth.recording, TASK)
    assert (result.score, result.side, result.warnings) == (score, side, ())
    assert abs(result.score_continuous - score) <= 0.5
    assert result.measures["cycles"] == len(result.cycles) == movement.cycles
    assert result.measures["amplitude_deg"] == pytest.approx(truth.amplitude_deg, abs=3)
    assert result.measures["frequency_hz"] == pytest.approx(movement.frequency_hz, rel=0.06)
    found, expected = [movement_of(result), *result.halts], [truth.bout, *truth.halts]
    for span, true_span in zip(found, expected, strict=True):
        assert span.start_s == pytest.approx(true_span.start_s, abs=0.2)
        assert span.end_s == pytest.approx(true_span.end_s, abs=0.2)


def test_seven_phases_cover_the_recording():
    result = assess(simulate().recording, TASK)
    names = [phase.name for phase in result.phases]
    assert names == ["rest", "lift", "hold", "movement", "hold", "lower", "rest"]
    assert [p.start_s for p in result.phases] == [0, *(p.end_s for p in result.phases[:-1])]
    assert result.phases[-1].end_s == pytest.approx(result.duration_s, abs=0.02)
    assert result.phases[1].duration_s == pytest.approx(1.2, abs=0.2)


def test_without_a_lift_the_side_is_not_guessed():
    recording = simulate(Turning(lift=False)).recording
    result = assess(recording, TASK)
    assert [phase.name for phase in result.phases] == ["rest", "movement", "rest"]
    assert (result.score, result.side) == (0, None)
    assert assess(recording, TASK, side="left").side == Side.LEFT


def test_a_given_side_stands_but_a_contradiction_is_named():
    result = assess(simulate(Turning(side=Side.RIGHT)).recording, TASK, side="left")
    assert (result.side, warning_codes(result)) == (Side.LEFT, ["side-mismatch"])


def test_mounting_and_clock_origin_change_nothing():
    sensor = simulate(
        Turning(halts=2, tremor_deg=3, frequency_hz=1.2, decrement=0.4)
    ).recording.sensors["forearm"]
    expected = assess(on_forearm(sensor), TASK)
    for turn in Rotation.random(5, rng=1):
        turned = changed(
            sensor,
            time_s=sensor.time_s + 1.7e9,
            accel_ms2=turn.apply(sensor.accel_ms2.copy()),
            gyro_rads=turn.apply(sensor.gyro_rads.copy()),
        )
        result = assess(on_forearm(turned), TASK)
        assert (result.score, result.side) == (expected.score, expected.side)
        assert result.measures == pytest.approx(expected.measures, rel=0.02, abs=0.3)


@pytest.mark.parametrize("rate_hz", [50, 128, 400])
def test_speed_is_that_of_a_sine_at_any_rate(rate_hz):
    result = assess(simulate(device=Device(rate_hz=rate_hz)).recording, TASK)
    assert result.measures["speed_deg_s"] == pytest.approx(np.pi * 2.1 * 160, rel=0.02)


def test_every_measure_of_the_catalogue_has_a_value():
    measures = assess(simulate(Turning(decrement=0.5)).recording, TASK).measures
    assert list(measures) == [measure.key for measure in TASKS[TASK].measures]
    assert [key for key, value in measures.items() if value is None] == ["tremor_hz"]
    assert measures["decrement_pct"] == pytest.approx(45, abs=5)
    assert measures["decrement_onset_cycle"] == 6
    assert measures["ratio_q13_rot_angle"] > 1.3


def test_the_reasons_name_what_counts_worst_first():
    result = assess(simulate(Turning(halts=4, frequency_hz=1.3)).recording, TASK)
    assert result.reasons[0] == "4 interruptions (gives 2)"
    assert result.reasons[1].endswith("under 740°/s (gives 1)")
    assert len(result.reasons) == 2
    assert "not validated" in result.validation


def test_a_stall_in_mid_stroke_is_an_interruption():
    truth = simulate(Turning(frequency_hz=1), device=MARG)
    sensor = truth.recording.sensors["forearm"]
    fastest = np.argmax(np.linalg.norm(sensor.gyro_rads, axis=1))
    gyro = np.insert(sensor.gyro_rads, fastest, np.zeros((60, 3)), axis=0)
    result = assess(on_forearm(Sensor(np.arange(len(gyro)) / 100, gyro_rads=gyro)), TASK)
    assert (result.measures["cycles"], result.measures["interruptions"]) == (10, 1)
    assert result.measures["longest_halt_s"] == pytest.approx(0.6, abs=0.1)


@pytest.mark.parametrize("seed", range(3))
def test_a_violent_tremor_that_sets_in_afterwards_is_no_further_stroke(seed):
    sensor = simulate(Turning(frequency_hz=1.3, amplitude_deg=140), seed=seed).recording.sensors[
        "forearm"
    ]
    later_s, turns_rads = np.arange(1, 180) / 60, 2 * np.pi * 4.5
    axis = np.linalg.svd(sensor.gyro_rads, full_matrices=False)[2][0]
    shaking = np.outer(np.radians(25) * turns_rads * np.cos(turns_rads * later_s), axis)
    longer = Sensor(
        np.r_[sensor.time_s, sensor.time_s[-1] + later_s],
        accel_ms2=np.pad(sensor.accel_ms2, ((0, len(later_s)), (0, 0)), mode="edge"),
        gyro_rads=np.vstack([sensor.gyro_rads, shaking]),
    )
    result = assess(on_forearm(longer), TASK)
    assert (result.measures["cycles"], result.halts, result.score) == (10, (), 1)


def test_of_two_bouts_the_larger_is_used_and_the_other_named():
    small, large = (
        simulate(Turning(cycles=cycles), device=MARG).recording.sensors["forearm"]
        for cycles in (5, 10)
    )
    both = Sensor(
        np.arange(len(small) + len(large)) / 100,
        accel_ms2=np.vstack([small.accel_ms2, large.accel_ms2]),
        gyro_rads=np.vstack([small.gyro_rads, large.gyro_rads]),
    )
    result = assess(on_forearm(both), TASK)
    assert (result.measures["cycles"], warning_codes(result)) == (10, ["several-bouts"])


def test_the_task_and_its_placement_must_be_known():
    sensor = simulate().recording.sensors["forearm"]
    assert assess(Recording({"hand": sensor}), TASK).score == 0
    with pytest.raises(InputError, match="Unknown task 'juggling'"):
        assess(on_forearm(sensor), "juggling")
    with pytest.raises(InputError, match="needs a sensor on the forearm or hand"):
        assess(Recording({"upperarm": sensor}), TASK)


@pytest.mark.parametrize(
    ("call", "remedy"),
    [
        (lambda recording: assess(recording.sensors["forearm"], TASK), "kinetar.Recording"),
        (lambda recording: assess(recording, TASK, rules="rules.toml"), "Rules.load"),
        (lambda recording: Recording(recording.sensors["forearm"]), "placement: sensor"),
        (lambda recording: Recording({"forearm": "a.csv"}), "kinetar.read"),
        (orient, "kinetar.read"),
    ],
)
def test_mixed_up_arguments_are_named(call, remedy):
    with pytest.raises(TypeError, match=remedy):
        call(simulate().recording)
