"""The avatar that a camera's landmarks drive, measured on the glb's own joints and skin."""

import csv
from itertools import pairwise

import numpy as np
import pytest
from scipy.signal import find_peaks
from scipy.spatial import KDTree
from scipy.spatial.transform import Rotation

from kinetar import InputError, Recording, Sensor, Side, animate, read
from kinetar.pipeline.live_camera import LiveCameraPose
from kinetar.rig.digits import DIGITS
from kinetar.simulate import Device, Dyskinesia, Tapping, Turning, simulate
from kinetar.tasks.tapping.camera.opening import pinch_deg
from kinetar.video.rendering import render_frames
from tests.support.poses import AVATAR, bone_of, frame_times_s, pose_of, rms_deg

TAPPING, OPENING = "finger-tapping", "hand-movements"


def filmed(seed=0, **movement):
    simulation = simulate(Tapping(**movement), camera=True, seed=seed)
    return simulation, simulation.recording.sensors["camera"]


def posed(time_s, landmarks, task=TAPPING, side=None):
    return animate(Recording({"camera": Sensor(time_s, landmarks=landmarks)}), task, side=side)


def axis_points_m(animation, digit):
    """Return points along a digit's last two bones to its tip, of shape (frames, points, 3)."""
    pose, side = pose_of(animation), animation.side.name[0]
    second, third = (AVATAR.world(f"{digit}{n}_{side}", pose) for n in (2, 3))
    tip_m = third.apply([0.023 if digit == "thumb" else 0.017, 0, 0])
    ends = pairwise([second.translation, third.translation, tip_m])
    return np.concatenate([np.linspace(a, b, 5, axis=1) for a, b in ends], axis=1)


def gap_m(animation):
    thumb, index = (axis_points_m(animation, digit)[:, -1] for digit in DIGITS[:2])
    return np.linalg.norm(thumb - index, axis=1)


def closest_axes_m(animation):
    """Return the least distance between the axes of any two digits, in each frame."""
    points = [axis_points_m(animation, digit) for digit in DIGITS]
    pairs = [a[:, :, None] - b[:, None] for n, a in enumerate(points) for b in points[:n]]
    return np.linalg.norm(pairs, axis=-1).min(axis=(0, 2, 3))


def skin_gap_m(animation, frame):
    side = animation.side.name[0]
    mesh, joints = f"arm_{side}", AVATAR.gltf.skins[0].joints
    skin_m = AVATAR.skinned_points_m(mesh, pose_of(animation, frame))
    strongest = AVATAR.attribute(mesh, "WEIGHTS_0").argmax(axis=1)
    bones = AVATAR.attribute(mesh, "JOINTS_0")[np.arange(len(skin_m)), strongest]
    names = np.array([AVATAR.gltf.nodes[joint].name for joint in joints])[bones]
    thumb, index = (skin_m[names == f"{digit}3_{side}"] for digit in DIGITS[:2])
    return KDTree(thumb).query(index)[0].min()


def closures(animation):
    gap = gap_m(animation)
    is_closed = gap < gap.min() + 0.25 * np.ptp(gap)
    return np.flatnonzero(is_closed[1:] & ~is_closed[:-1])


def streamed(time_s, landmarks, task=TAPPING, side=None, batch=2):
    live, parts = LiveCameraPose(task, side), []
    for start in range(0, len(time_s), batch):
        live.push(time_s[start : start + batch].tolist(), landmarks[start : start + batch])
        if frames := live.frames(120):
            parts.append(frames.as_animation())
    return parts


@pytest.mark.parametrize("seed", range(4))
def test_the_simulated_angle_has_the_true_amplitude_and_a_real_hand_s_size(seed):
    simulation, camera = filmed(seed)
    closed_deg, open_deg = np.percentile(pinch_deg(camera.landmarks), [20, 97])
    assert open_deg - closed_deg == pytest.approx(simulation.amplitude_deg, abs=2.5)
    assert closed_deg < 10
    assert 24 < open_deg < 54
    assert np.diff(camera.time_s).mean() == pytest.approx(1 / 30, rel=0.01)


def test_the_simulator_refuses_what_a_camera_cannot_record():
    with pytest.raises(InputError, match="only finger-tapping"):
        simulate(Turning(), camera=True)
    with pytest.raises(InputError, match="without disturbances"):
        simulate(camera=True, disturbances=[Dyskinesia(rms_deg=5)])


@pytest.mark.parametrize("depth", [1, 0])
@pytest.mark.parametrize("side", Side)
def test_each_tap_closes_the_pinch_of_the_detected_hand(side, depth):
    _, camera = filmed(side=side, cycles=12)
    animation = posed(camera.time_s, camera.landmarks * [1, 1, depth])
    assert (animation.side, animation.measured) == (side, ("camera",))
    assert len(closures(animation)) == 12
    gap = gap_m(animation)
    assert skin_gap_m(animation, gap.argmin()) < 0.003
    assert skin_gap_m(animation, gap.argmax()) > 0.04
    assert closest_axes_m(animation).min() > 0.009


@pytest.mark.parametrize("depth", [1, 0])
def test_the_fist_opens_and_closes_without_the_thumb_entering_a_finger(depth):
    _, camera = filmed(task=OPENING, side=Side.LEFT)
    animation = posed(camera.time_s, camera.landmarks * [1, 1, depth], OPENING)
    wrist_m = AVATAR.world("hand_L", pose_of(animation)).translation
    for finger in DIGITS[1:]:
        reach_m = np.linalg.norm(axis_points_m(animation, finger)[:, -1] - wrist_m, axis=1)
        assert reach_m.min() < 0.6 * reach_m.max()
    assert closest_axes_m(animation).min() > 0.009


@pytest.mark.parametrize("finger", [2, 3, 4])
def test_a_finger_that_bends_alone_does_so_on_the_avatar(finger):
    _, camera = filmed(task=OPENING)
    opened = camera.landmarks[np.linalg.norm(camera.landmarks[:, 12, :2], axis=1).argmin()]
    bent, points = opened.copy(), slice(4 * finger + 1, 4 * finger + 5)
    bent[points] = camera.landmarks[0, points]
    noise = np.random.default_rng(0).normal(0, 1e-4, (60, 21, 3))
    animation = posed(np.arange(60) / 30, np.repeat([opened, bent], 30, axis=0) + noise, OPENING)
    moved_m = [np.ptp(axis_points_m(animation, d)[:, -1], axis=0).max() for d in DIGITS]
    assert moved_m.pop(finger) > 0.04
    assert max(moved_m) < 0.015


@pytest.mark.parametrize("side", Side)
@pytest.mark.parametrize(
    ("picture_axis", "body_axis"), [(0, [0, 1, 0]), (1, [0, 0, -1]), (2, [-1, 0, 0])]
)
def test_the_hand_turns_as_it_does_in_the_picture(side, picture_axis, body_axis):
    _, camera = filmed(side=side)
    turn = Rotation.from_rotvec(np.eye(3)[picture_axis] * 15, degrees=True)
    before = bone_of(posed(camera.time_s, camera.landmarks), "hand")
    after = bone_of(posed(camera.time_s, camera.landmarks @ turn.as_matrix().T), "hand")
    turned_deg = (after * before.inv()).mean().as_rotvec(degrees=True)
    np.testing.assert_allclose(turned_deg, 15 * np.array(body_axis), atol=1)


def test_the_hand_s_size_place_and_other_fingers_lengths_do_not_show():
    _, camera = filmed()
    longer = camera.landmarks.copy()
    for knuckle in (9, 13, 17):
        finger = longer[:, knuckle : knuckle + 4]
        finger += 0.25 * (finger - finger[:, :1])
    plain, other = posed(camera.time_s, camera.landmarks), posed(camera.time_s, 700 * longer + 90)
    assert np.abs(plain.rotations_xyzw - other.rotations_xyzw).mean() < 0.002


def test_a_still_hand_loses_most_of_its_jitter():
    _, camera = filmed(size=0)
    shown_deg = posed(camera.time_s, camera.landmarks).angle_deg[::2]
    assert np.diff(shown_deg).std() < 0.5 * np.diff(pinch_deg(camera.landmarks)).std()


def test_noisy_depth_hardly_shakes_the_wrist():
    _, camera = filmed()
    noisy = camera.landmarks.copy()
    tilts = np.random.default_rng(0).normal(0, np.radians(5), (len(camera), 1))
    noisy[..., 2] += tilts * (noisy[..., 1] - noisy[:, :1, 1])
    hand = bone_of(posed(camera.time_s, noisy), "hand")
    assert rms_deg(hand[:-2].inv() * hand[2:]) < 1.5


def test_a_film_shows_the_hand_large():
    simulation, _ = filmed()
    [(_, picture)] = render_frames(animate(simulation.recording, TAPPING), np.array([0]), 100)
    is_palm = picture[..., 2].astype(int) - picture[..., 0] > 50
    assert is_palm.any(axis=1).sum() > 45


@pytest.mark.parametrize("rate_hz", [20, 30, 60])
@pytest.mark.parametrize("size", [0.3, 1])
def test_fast_taps_keep_their_size(size, rate_hz):
    movement = Tapping(size=size, pace=1.5, cycles=30)
    simulation = simulate(movement, camera=True, device=Device(rate_hz=rate_hz))
    camera, animation = (
        simulation.recording.sensors["camera"],
        animate(simulation.recording, TAPPING),
    )
    time_s = frame_times_s(animation)
    raw_deg = np.interp(time_s, camera.time_s, pinch_deg(camera.landmarks))
    during = (time_s > simulation.bout.start_s) & (time_s < simulation.bout.end_s)
    assert animation.angle_deg[during].std() > 0.93 * raw_deg[during].std()
    assert len(closures(animation)) == 30


@pytest.mark.parametrize("size", [0.3, 1])
def test_a_hesitation_of_a_fifth_of_a_second_stays_that_long(size):
    def closed_s(halt_s):
        simulation, camera = filmed(size=size, halts=5, halt_s=halt_s)
        animation = posed(camera.time_s, camera.landmarks)
        gap, time_s = gap_m(animation), frame_times_s(animation)
        is_closed = gap < gap.min() + 0.3 * np.ptp(gap)
        near = [(time_s > h.start_s - 0.1) & (time_s < h.end_s + 0.15) for h in simulation.halts]
        return np.array([is_closed[each].sum() / 60 for each in near])

    np.testing.assert_allclose(closed_s(0.2) - closed_s(1e-6), 0.2, atol=0.04)


@pytest.mark.parametrize("is_absent", [False, True])
def test_lost_tracking_holds_the_pose_and_has_no_angle(is_absent):
    _, camera = filmed()
    lost = (camera.time_s > 2) & (camera.time_s < 2.6)
    lost[40] = True  # A single lost frame is bridged.
    landmarks = np.where(lost[:, None, None], np.nan, camera.landmarks)
    kept = ~lost if is_absent else slice(None)
    time_s, landmarks = camera.time_s[kept], landmarks[kept]
    for parts in ([posed(time_s, landmarks)], streamed(time_s, landmarks)):
        in_gap = np.isnan(np.concatenate([part.angle_deg for part in parts]))
        assert np.flatnonzero(in_gap)[[0, -1]] / 60 == pytest.approx([2, 2.6], abs=0.05)
        held = np.concatenate([part.rotations_xyzw for part in parts])[in_gap]
        assert np.ptp(held, axis=0).max() == 0


def test_a_hand_that_was_never_seen_is_refused_and_shows_nothing_live():
    time_s, nothing = np.arange(60) / 30, np.zeros((60, 21, 3), np.float32)
    with pytest.raises(InputError, match="never saw a hand"):
        posed(time_s, nothing)
    assert streamed(time_s, nothing) == streamed(time_s, nothing * np.nan) == []


@pytest.mark.parametrize("task", [TAPPING, OPENING])
@pytest.mark.parametrize("batch", [1, 7])
def test_live_frames_are_those_of_the_replay(task, batch):
    _, camera = filmed(task=task, side=Side.LEFT)
    time_s = 1000 + np.arange(len(camera)) / 30
    replay = posed(time_s, camera.landmarks, task)
    parts = streamed(time_s, camera.landmarks, task, batch=batch)
    assert all(a.first_frame + len(a) == b.first_frame for a, b in pairwise(parts))
    assert {part.joints for part in parts} == {replay.joints}
    live = np.concatenate([part.rotations_xyzw for part in parts])[: len(replay) - 1]
    np.testing.assert_allclose(live, replay.rotations_xyzw[:-1], atol=1e-4)


@pytest.mark.parametrize("shift_s", [-3600, 30, 3600])
def test_a_stream_outlasts_a_stray_stamp_and_a_changed_clock(shift_s):
    _, camera = filmed()
    time_s = camera.time_s.copy()
    time_s[30] += shift_s
    time_s[90:] += 7200 * np.sign(shift_s)
    last = streamed(time_s, camera.landmarks)[-1]
    assert frame_times_s(last)[-1] == pytest.approx(camera.time_s[-1] + 0.25, abs=0.1)
    assert np.isfinite(last.angle_deg).all()


@pytest.mark.parametrize("task", [TAPPING, OPENING])
def test_nonsense_gives_rotations_within_a_hand_s_range(task):
    landmarks = np.random.default_rng(0).random((300, 21, 3)).astype(np.float32)
    landmarks[50:60, :, 1:] = 0
    landmarks[70, 3], landmarks[80], landmarks[90:99] = np.inf, 1, 1e38 * landmarks[90:99]
    parts = streamed(np.arange(300) / 30, landmarks, task, Side.RIGHT, batch=30)
    for joint, rotation in (pair for part in parts for pair in pose_of(part).items()):
        if joint.startswith("thumb1"):
            assert np.degrees(np.arccos(rotation.apply([1, 0, 0])[:, 0])).max() < 85
        elif joint.startswith(DIGITS):
            assert np.degrees(rotation.magnitude()).max() < 100
            assert rotation.as_rotvec(degrees=True)[:, 1].min() > -21


@pytest.mark.slow
def test_real_hands_have_their_side_and_close_without_crossing(shared_data):
    folder = shared_data / "rated-hands"
    rows = list(csv.DictReader((folder / "index.csv").read_text().splitlines()))
    is_apart, meets = [], []
    for row in rows:
        camera = read(folder / row["landmarks"])
        animation = posed(camera.time_s, camera.landmarks)
        assert animation.side == row["side"]
        assert posed(camera.time_s, camera.landmarks * [1, 1, 0]).side == row["side"]
        gap = gap_m(animation)
        assert skin_gap_m(animation, gap.argmin()) < 0.003
        tips = np.linalg.norm((camera.landmarks[:, 8] - camera.landmarks[:, 4])[:, :2], axis=1)
        tips = np.interp(frame_times_s(animation), camera.time_s - camera.time_s[0], tips)
        assert np.corrcoef(gap, tips)[0, 1] > 0.95
        tracked, _ = find_peaks(-tips, prominence=np.ptp(np.percentile(tips, [5, 95])) / 2)
        meets += [gap[max(0, at - 3) : at + 4].min() < gap.min() + 0.002 for at in tracked]
        is_apart.append(closest_axes_m(animation) > 0.009)
    assert np.concatenate(is_apart).mean() > 0.999
    assert np.mean(meets) > 0.9
