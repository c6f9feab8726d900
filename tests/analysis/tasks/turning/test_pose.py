"""The avatar's movement, live and replayed, against the simulator's truth."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation, Slerp

from kinetar import Placement, Recording, Side, animate, assess
from kinetar.orientation.causal import samples_of
from kinetar.pipeline.live import LivePose
from kinetar.pose.frames import to_animation
from kinetar.quaternions import to_xyzw_list
from kinetar.rig.skeleton import arm_of, bone_orientation, supination_sign
from kinetar.simulate import MARG, Turning, simulate
from kinetar.tasks.turning.mounting import Mounting
from kinetar.tasks.turning.retarget import retarget
from kinetar_avatar import load_rig
from tests.support.poses import AVATAR, bone_of, frame_times_s, pose_of, posed, rms_deg, streamed
from tests.support.recordings import TASK, changed, on_forearm, warning_codes, without_span


def true_bone(truth, placement, animation):
    time_s = truth.recording.sensors[placement].time_s
    return Slerp(time_s, truth.segments[placement])(frame_times_s(animation).clip(0, time_s[-1]))


def hand_error(truth, animation):
    return bone_of(animation, "hand").inv() * true_bone(truth, "forearm", animation)


def upper_arm_error_deg(truth, animation):
    shown = bone_of(animation, "upperarm").apply([1, 0, 0])
    true = true_bone(truth, "upperarm", animation).apply([1, 0, 0])
    return np.degrees(np.arccos((shown * true).sum(axis=1).clip(-1, 1)))


@pytest.mark.parametrize("side", Side)
@pytest.mark.parametrize("movement", [{}, {"tremor_deg": 4, "halts": 3}, {"lift": False}], ids=str)
def test_the_hand_does_what_the_forearm_did(side, movement):
    truth = simulate(Turning(side=side, **movement), seed=5)
    animation = animate(truth.recording, TASK, side=side if "lift" in movement else None)
    assert (animation.side, animation.measured) == (side, (Placement.FOREARM,))
    assert len(animation) == int(60 * truth.recording.sensors["forearm"].time_s[-1]) + 1
    assert rms_deg(hand_error(truth, animation)) < 4
    supination_deg = supination_sign(side) * true_bone(truth, "forearm", animation).as_euler(
        "YZX", True
    )
    assert animation.angle_deg == pytest.approx(supination_deg[:, 2], abs=6)


def test_tremor_is_shown_at_its_size():
    animation = animate(simulate(Turning(tremor_deg=4)).recording, TASK)
    assert np.ptp(animation.angle_deg[20:90]) == pytest.approx(8, abs=1)


def test_the_modelled_arm_straightens_with_a_lift_and_stays_bent_without():
    for lift, expected_deg in [(True, 20), (False, 85)]:
        truth = simulate(Turning(lift=lift))
        elbow = pose_of(animate(truth.recording, TASK), round(60 * truth.bout.end_s))["forearm_R"]
        assert np.degrees(elbow.magnitude()) == pytest.approx(expected_deg, abs=12)


def test_an_upper_arm_sensor_drives_the_upper_arm():
    truth = simulate(upper_arm=True, seed=2)
    animation = animate(truth.recording, TASK)
    assert animation.measured == (Placement.FOREARM, Placement.UPPERARM)
    assert upper_arm_error_deg(truth, animation).max() < 6  # The sensor is 13° off the bone.
    assert rms_deg(hand_error(truth, animation)) < 4

    sensors = dict(truth.recording.sensors)
    frozen = changed(sensors["upperarm"], np.arange(len(sensors["upperarm"])) % 60)
    sensors["upperarm"] = changed(frozen, time_s=sensors["upperarm"].time_s)
    assert upper_arm_error_deg(truth, animate(Recording(sensors), TASK)).max() > 30


def test_a_second_sensor_on_its_own_clock_or_without_a_gyroscope_is_named():
    sensors = simulate(upper_arm=True).recording.sensors
    upper = sensors["upperarm"]
    for other, code, measured in [
        (changed(upper, time_s=upper.time_s + 5000), "unaligned-clocks", 2),
        (changed(upper, gyro_rads=None), "sensor-unused", 1),
    ]:
        recording = Recording({"forearm": sensors["forearm"], "upperarm": other})
        assert warning_codes(assess(recording, TASK)) == [code]
        assert len(animate(recording, TASK).measured) == measured


def test_a_gyroscope_alone_still_turns_a_level_forearm():
    truth = simulate(device=MARG)
    sensor = changed(truth.recording.sensors["forearm"], accel_ms2=None)
    assert rms_deg(hand_error(truth, animate(on_forearm(sensor), TASK))) < 6


def test_a_gap_holds_the_pose_and_is_marked_live_and_in_the_replay():
    recording = on_forearm(without_span(simulate().recording.sensors["forearm"], 6, 7))
    replay, parts = animate(recording, TASK), streamed(recording)
    for angle_deg in (replay.angle_deg, np.concatenate([part.angle_deg for part in parts])):
        missing = np.flatnonzero(np.isnan(angle_deg))
        assert (missing[0], missing[-1]) == pytest.approx((360, 420), abs=2)
    assert np.ptp(replay.rotations_xyzw[365:415, 2], axis=0).max() < 0.01


@pytest.mark.parametrize("side", Side)
def test_live_frames_follow_on_and_settle_on_the_truth(side):
    truth = simulate(Turning(side=side), upper_arm=True, seed=7)
    parts = streamed(truth.recording)
    assert [p.first_frame for p in parts] == [0, *(p.first_frame + len(p) for p in parts[:-1])]
    settled = [part for part in parts if part.first_frame > 60 * (truth.bout.start_s + 1.5)]
    assert {part.side for part in settled} == {side}
    assert rms_deg(Rotation.concatenate([hand_error(truth, part) for part in settled])) < 5
    assert max(upper_arm_error_deg(truth, part).max() for part in settled) < 20


@pytest.mark.parametrize("side", Side)
@pytest.mark.parametrize("hanging", [False, True], ids=["modelled", "measured"])
def test_the_hand_never_sinks_into_the_thigh(side, hanging):
    random = np.random.default_rng(0)
    slope, sideways, twist = np.radians(random.uniform([-90, -50, -40], [10, 50, 200], (1500, 3))).T
    level = Rotation.identity()
    mounting = Mounting(
        side=side,
        hand_to_sensor=level,
        levelling=level,
        resting_slope_rad=arm_of(side).seated_slope_rad,
    )
    hands = to_xyzw_list(bone_orientation(slope, sideways, supination_sign(side) * twist))
    frames = [retarget(mounting, hand, (0, 0, -1) if hanging else None) for hand in hands]
    animation = to_animation(side, frames, np.zeros(len(frames), bool), (Placement.FOREARM,))
    hand = AVATAR.world(f"hand_{side.name[0]}", pose_of(animation))
    _, y, z = np.stack([hand.apply(p) for p in load_rig().hand_hull_m[side.name[0]]]).T
    lap_m = np.interp(z, *np.transpose(load_rig().lap_profile_m), right=-np.inf)
    clearance_m = (y - lap_m).min(axis=1)
    assert clearance_m.min() > -0.003
    assert (clearance_m < 0.015).mean() > 0.1  # It does come to lie there.


def test_a_refit_that_was_put_off_for_long_still_finds_the_mounting():
    sensor = simulate(Turning(side="left", cycles=40)).recording.sensors["forearm"]
    live = LivePose(TASK, [Placement.FOREARM])
    for start in range(0, len(sensor) - 30, 30):
        live.push(Placement.FOREARM, samples_of(sensor, slice(start, start + 30)))
        before = live.frames(120)
    after = posed(live, Placement.FOREARM, sensor, slice(start + 30, None))
    assert (before.side, after.side, live.refit_is_due) == ("right", "left", False)
