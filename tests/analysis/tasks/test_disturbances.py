"""What else happens at home leaves a repeated movement's score as it was, or withholds it."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from kinetar import Recording, Side, animate, assess
from kinetar.simulate import (
    Dyskinesia,
    GripAdjustment,
    SecondBout,
    Stall,
    Trembling,
    Turning,
    simulate,
)
from tests.support.disturbances import HEALTHY_DEG, SYMPTOMS, movement_for, random_disturbances
from tests.support.recordings import changed, warning_codes, without_span
from tests.support.virtual_sensors import real_arm

TURNING = Turning.task
every_task = pytest.mark.parametrize("task", HEALTHY_DEG)


def assessed(movement, *disturbances, seed=0, side=None):
    recording = simulate(movement, seed=seed, disturbances=disturbances).recording
    return assess(recording, movement.task, side=side)


def phone_in_palm(movement):
    """Simulate `movement`, and turn the sensor so that its z axis points out of the palm."""
    truth = simulate(movement)
    sensor, hand = truth.recording.sensors["forearm"], truth.segments["forearm"]
    to_hand = Rotation.align_vectors(hand.inv().apply([0, 0, 1]), sensor.accel_ms2.copy())[0]
    to_phone = Rotation.from_euler("xz", [180, 40], degrees=True) * to_hand
    arrays = {
        key: to_phone.apply(getattr(sensor, key).copy()) for key in ("accel_ms2", "gyro_rads")
    }
    return Recording({"hand": changed(sensor, **arrays)}, phone_in_palm=True)


@every_task
@settings(max_examples=6, derandomize=True, deadline=None, database=None)
@given(symptom=st.sampled_from(list(SYMPTOMS)), seed=st.integers(0, 999))
@pytest.mark.slow
def test_a_disturbance_leaves_the_score_or_withholds_it_with_its_cause(task, symptom, seed):
    movement = movement_for(task, **SYMPTOMS[symptom])
    clean = assessed(movement, seed=seed)
    for disturbance in random_disturbances(task, np.random.default_rng(seed)).values():
        result = assessed(movement, disturbance, seed=seed)
        if result.score is None:
            assert isinstance(disturbance, Dyskinesia)
            assert result.unscored_code in ("involuntary-movement", "another-movement")
        else:
            assert result.score == clean.score, disturbance


@every_task
@pytest.mark.parametrize(("symptom", "score"), [("none", 0), ("four halts", 2), ("a freeze", 3)])
def test_moderate_dyskinesia_is_measured_apart_and_true_halts_still_count(task, symptom, score):
    movement = movement_for(task, **SYMPTOMS[symptom])
    result = assessed(movement, Dyskinesia(rms_deg=0.05 * HEALTHY_DEG[task]), seed=1)
    assert (result.score, warning_codes(result)) == (score, ["involuntary-movement"])
    assert (result.measures["cycles"], result.measures["interruptions"]) == (10, movement.halts)


def test_the_measure_follows_the_size_of_the_dyskinesia():
    assert assessed(Turning()).measures["involuntary_deg_s"] == 0
    for rms_deg in (4, 8, 30):
        # The band's RMS frequency is about 1.15 Hz, and there are three axes.
        expected_deg_s = np.sqrt(3) * rms_deg * 2 * np.pi * 1.15
        measures = assessed(Turning(), Dyskinesia(rms_deg=rms_deg)).measures
        assert measures["involuntary_deg_s"] == pytest.approx(expected_deg_s, rel=0.3)


def test_the_side_and_the_phases_are_found_under_dyskinesia():
    for side in Side:
        result = assessed(Turning(side=side), Dyskinesia(rms_deg=5))
        assert (result.side, len(result.phases)) == (side, 7)


@every_task
@pytest.mark.parametrize("seed", range(2))
def test_dyskinesia_without_the_task_gets_no_score(task, seed):
    still = Trembling(amplitude_cm=0, duration_s=15)
    wobble = Dyskinesia(rms_deg=0.15 * HEALTHY_DEG[task])
    [sensor] = simulate(still, seed=seed, disturbances=[wobble]).recording.sensors.values()
    [placement] = simulate(movement_for(task)).recording.sensors
    result = assess(Recording({placement: sensor}), task)
    assert (result.score, result.unscored_code) == (None, "involuntary-movement")
    assert result.measures["involuntary_deg_s"] > 0


@every_task
@pytest.mark.parametrize("when", ["before", "after"])
def test_adjusting_the_grip_is_no_cycle_and_no_halt(task, when):
    adjustment = GripAdjustment(when=when, angle_deg=0.25 * HEALTHY_DEG[task])
    result = assessed(movement_for(task), adjustment)
    assert (result.score, result.measures["cycles"], result.halts) == (0, 10, ())


@every_task
def test_a_rest_after_ten_cycles_ends_the_task_and_one_before_is_a_freeze(task):
    twice = assessed(movement_for(task), SecondBout(rest_s=4))
    assert (twice.score, twice.measures["cycles"], twice.halts) == (0, 10, ())
    assert warning_codes(twice) == ["several-bouts"]
    frozen = assessed(movement_for(task, cycles=9), SecondBout(rest_s=4))
    assert (frozen.score, frozen.measures["cycles"]) == (3, 18)


@every_task
def test_a_brief_gap_does_not_undo_a_freeze(task):
    truth = simulate(movement_for(task, halts=1, halt_s=4.0))
    [(placement, sensor)], [freeze] = truth.recording.sensors.items(), truth.halts
    for start_s in (freeze.start_s + 0.3, freeze.start_s + 2, freeze.end_s - 0.5):
        result = assess(Recording({placement: without_span(sensor, start_s, start_s + 0.2)}), task)
        assert (result.score, len(result.halts)) == (3, 1)


def test_the_dwells_on_both_sides_of_a_long_gap_make_no_halt(shared_data):
    forearm, _ = real_arm(shared_data)
    dropped = changed(forearm, (forearm.time_s < 5) | (forearm.time_s > 6.3))
    result = assess(Recording({"forearm": dropped}), TURNING, side="right")
    assert (len(result.gaps), result.halts) == (1, ())


@every_task
@pytest.mark.parametrize("duration_s", [0.2, 0.5])
def test_cycles_that_a_stall_hides_count_towards_the_ten(task, duration_s):
    movement = movement_for(task)
    for share in (0.2, 0.45, 0.7):
        bout = simulate(movement).bout
        stall = Stall(start_s=bout.start_s + share * bout.duration_s, duration_s=duration_s)
        result = assessed(movement, SecondBout(rest_s=4), stall)
        assert (result.score, result.halts) == (0, ())


def test_one_large_turn_well_before_ten_others_is_no_freeze():
    adjustment = GripAdjustment(angle_deg=120, duration_s=0.6, pause_s=3.5)
    assert assessed(Turning(), adjustment).score == 0


def test_a_freeze_in_which_the_arm_moves_otherwise_gets_no_score():
    truth = simulate(Turning(halts=1, halt_s=4.0), seed=1)
    sensor, [freeze] = truth.recording.sensors["forearm"], truth.halts
    since_s = (sensor.time_s - freeze.start_s - 1).clip(0, 2)
    across = np.linalg.svd(sensor.gyro_rads, full_matrices=False)[2][1]
    gyro_rads = sensor.gyro_rads + np.outer(np.sin(np.pi * since_s), across)
    result = assess(Recording({"forearm": changed(sensor, gyro_rads=gyro_rads)}), TURNING)
    assert (result.score, "freeze" in result.unscored) == (None, True)


@pytest.mark.parametrize("scale", [0.5, 2])
def test_the_first_complete_bout_is_scored_whatever_the_second_is_like(scale):
    truth = simulate(Turning(amplitude_deg=130, lift=False), disturbances=[SecondBout()])
    sensor = truth.recording.sensors["forearm"]
    gain = np.where(sensor.time_s > truth.bout.end_s + 2, scale, 1)[:, None]
    scaled = changed(sensor, gyro_rads=gain * sensor.gyro_rads, accel_ms2=None)
    measures = assess(Recording({"forearm": scaled}), TURNING).measures
    assert measures["amplitude_deg"] == pytest.approx(130, abs=3)


@every_task
def test_going_on_past_ten_neither_dilutes_halts_nor_adds_any(task):
    for seed in range(4):
        truth = simulate(movement_for(task, cycles=25, halts=6), seed=seed)
        result = assess(truth.recording, task)
        assert (result.measures["cycles"], result.measures["interruptions"]) == (25, 6)
        early = sum(halt.end_s < result.cycles[9].end_s - 0.1 for halt in truth.halts)
        assert result.score == np.digitize(early, [1, 3, 6])
        assert result.reasons[-1] == "The first ten of 25 cycles were scored"
        assert early < 6


@every_task
@pytest.mark.parametrize(("onset", "score"), [(0, 3), (0.4, 2), (0.75, 1)])
def test_a_fade_to_tiny_strokes_keeps_its_cycles_and_counts(task, onset, score):
    result = assessed(movement_for(task, decrement=0.9, decrement_onset=onset))
    assert (result.score, result.measures["cycles"], result.warnings) == (score, 10, ())


@every_task
def test_a_halt_in_most_cycles_is_not_taken_for_the_usual_rhythm(task):
    result = assessed(movement_for(task, halts=7, halt_s=0.6))
    assert (result.score, result.measures["interruptions"]) == (3, 7)


@pytest.mark.parametrize(("tremor_hz", "tremor_deg"), [(3.0, 35), (3.3, 15), (4.5, 35)])
def test_tremor_in_the_lap_is_not_hand_turning(tremor_hz, tremor_deg):
    shaking = Turning(amplitude_deg=0.01, lift=False, tremor_hz=tremor_hz, tremor_deg=tremor_deg)
    assert assessed(shaking).unscored_code == "too-small"


@pytest.mark.parametrize("tremor_hz", [3.1, 3.3])
def test_slow_tremor_around_the_turns_adds_no_strokes(tremor_hz):
    result = assessed(Turning(tremor_hz=tremor_hz, tremor_deg=12))
    assert (result.score, result.measures["cycles"], result.warnings) == (0, 10, ())


def test_a_given_side_is_followed_after_a_palm_up_start():
    result = assessed(Turning(side=Side.RIGHT, palm_up=True), side="right")
    assert (result.side, result.score) == (Side.RIGHT, 0)
    [warning] = result.warnings
    assert (warning.code, "palm up" in warning.message) == ("side-mismatch", True)


@pytest.mark.parametrize("palm_up", [False, True])
@pytest.mark.parametrize("side", Side)
def test_a_known_grip_gives_the_side_whichever_way_up_the_hand_begins(side, palm_up):
    recording = phone_in_palm(Turning(side=side, palm_up=palm_up))
    result = assess(recording, TURNING)
    assert (result.side, animate(recording, TURNING).side) == (side, side)
    assert assess(recording, TURNING, side=side).warnings == ()
    other = next(each for each in Side if each != side)
    [warning] = assess(recording, TURNING, side=other).warnings
    assert (warning.code, "palm up" in warning.message) == ("side-mismatch", False)
