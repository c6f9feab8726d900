"""The avatar's arm with a second sensor on the upper arm, against the simulator's truth."""

from functools import cache

import numpy as np
import pytest

from kinetar import Recording, Side, animate, assess
from kinetar.pipeline.live import LivePose
from kinetar.simulate import Trembling, Turning
from tests.support import arm
from tests.support.poses import bone_of, frame_times_s, posed
from tests.support.recordings import TASK, changed, without_span

REACH = "kinetic-tremor"


@cache
def trembling(task=REACH, side=Side.LEFT):
    movement = Trembling(task=task, side=side, amplitude_cm=1.5, whole_arm=True)
    return arm.simulated_arm(movement, seed=1)


def late_error_deg(truth, animation, from_s):
    is_late = frame_times_s(animation) > from_s
    return np.sqrt(np.mean(arm.elbow_error_deg(truth, animation)[is_late] ** 2))


@pytest.mark.parametrize("side", Side)
def test_both_bones_follow_a_reach_with_and_without_the_field(side):
    truth = trembling(side=side)
    recordings = {"magnetometer": truth.recording, "movement": arm.without_field(truth.recording)}
    for source, recording in recordings.items():
        animation = animate(recording, REACH, side=side)
        assert (animation.measured, animation.aligned_by) == (arm.SEGMENTS, source)
        assert late_error_deg(truth, animation, 0) < 7
        assert all(arm.bone_error_deg(truth, animation, p).mean() < 12 for p in arm.SEGMENTS)


@pytest.mark.parametrize("task", ["rest-tremor", "postural-tremor"])
def test_a_tremor_is_divided_between_the_shoulder_and_the_elbow(task):
    truth = trembling(task)
    both = animate(truth.recording, task)
    one = animate(Recording({"forearm": truth.recording.sensors["forearm"]}), task)
    shown, true = (
        np.arctan2(bone[120:, 2], bone[120:, 0])
        for bone in (
            bone_of(both, "upperarm").apply([1, 0, 0]),
            arm.true_direction(truth, "upperarm", frame_times_s(both)),
        )
    )
    assert np.corrcoef(shown, true)[0, 1] > 0.9
    assert shown.std() == pytest.approx(true.std(), rel=0.25)
    assert (bone_of(both, "hand").inv() * bone_of(one, "hand")).magnitude().max() < 1e-4


@pytest.mark.parametrize("task", ["rest-tremor", "postural-tremor", REACH])
def test_the_upper_arm_changes_no_score_measure_or_warning(task):
    recording = trembling(task).recording
    both, one = (
        assess(each, task)
        for each in (recording, Recording({"wrist": recording.sensors["forearm"]}))
    )
    assert both.score_continuous == one.score_continuous
    assert (both.measures, both.warnings) == (one.measures, one.warnings)


@pytest.mark.parametrize(("lost", "delays_s"), [("forearm", (0, 0.4)), ("upperarm", (0.4, 0))])
def test_live_recovers_from_a_gap_with_delays_bursts_and_unequal_rates(lost, delays_s):
    truth = trembling()
    sensors = dict(truth.recording.sensors)
    sensors["upperarm"] = arm.polled(changed(sensors["upperarm"], slice(None, None, 2)))
    sensors[lost] = without_span(sensors[lost], 3.2, 5.0)
    live = arm.over_bluetooth(Recording(sensors), REACH, Side.LEFT, delays_s)
    assert live.measured == arm.SEGMENTS
    # A lost heading costs about 70°. The restarted filter leaves about 10° for some seconds.
    assert late_error_deg(truth, live, 9) < 15


def test_live_frames_wait_for_a_late_upper_arm():
    truth = arm.simulated_arm(Turning())
    live = arm.over_bluetooth(truth.recording, TASK, Side.RIGHT, (0, 0.4))
    assert arm.elbow_error_deg(truth, live)[frame_times_s(live) > 7].max() < 8


def test_an_upper_arm_that_joins_after_the_last_fit_is_used_live():
    truth = trembling("postural-tremor")
    recording = arm.with_sensor(truth, "upperarm", lambda each: without_span(each, 0, 8))
    named = Recording({f"left{place}": each for place, each in recording.sensors.items()})
    assert arm.over_bluetooth(named, "postural-tremor", Side.LEFT, (0, 0)).measured == arm.SEGMENTS


def test_a_lone_sensors_magnetometer_changes_no_live_pose():
    sensor = arm.with_hard_iron(trembling().recording.sensors["forearm"], 80, seed=0)
    with_field, without = (
        posed(LivePose(TASK, ["forearm"]), "forearm", each, slice(150))
        for each in (sensor, changed(sensor, mag_ut=None))
    )
    assert np.array_equal(with_field.rotations_xyzw, without.rotations_xyzw)
