"""The avatar's skin in each task, from simulated samples in a random mounting."""

import numpy as np
import pytest
from scipy.spatial import KDTree

from kinetar import Recording, Side, animate
from kinetar.simulate import MARG, Tapping, Trembling, simulate
from kinetar.simulate.demonstration import done_well
from kinetar.tasks import TASKS
from tests.support.poses import AVATAR, bone_of, pose_of, streamed
from tests.support.recordings import changed


def animated(movement, **options):
    truth = simulate(movement, device=MARG, seed=3, **options)
    return truth, animate(truth.recording, movement.task, side=movement.side)


def skin_of(animation, frame, mesh, joint):
    """The vertices that mostly follow a joint."""
    skin = AVATAR.gltf.skins[AVATAR.nodes[mesh].skin]
    number = [AVATAR.gltf.nodes[node].name for node in skin.joints].index(joint)
    weights = AVATAR.attribute(mesh, "WEIGHTS_0") * (AVATAR.attribute(mesh, "JOINTS_0") == number)
    return AVATAR.skinned_points_m(mesh, pose_of(animation, frame))[weights.sum(axis=1) > 0.5]


def swing_deg(animation, bone):
    turned = bone_of(animation, bone)
    return np.degrees((turned[0].inv() * turned).magnitude())


def contacts(animation):
    angle_deg = animation.angle_deg
    return (
        np.flatnonzero(
            (angle_deg[1:-1] <= angle_deg[:-2]) & (angle_deg[2:] > angle_deg[1:-1] + 0.5)
        )
        + 1
    )


@pytest.mark.parametrize("side", Side)
@pytest.mark.parametrize("thumb", [False, True])
def test_the_fingers_meet_at_each_tap_and_open_by_the_measured_angle(side, thumb):
    truth, animation = animated(Tapping(side=side), thumb=thumb)
    end = side.name[0]

    def gap_m(frame):
        index, other = (
            skin_of(animation, frame, f"arm_{end}", f"{j}3_{end}") for j in ("index", "thumb")
        )
        return KDTree(index).query(other)[0].min()

    assert len(contacts(animation)) >= 11
    assert max(map(gap_m, contacts(animation))) < 0.003
    assert gap_m(animation.angle_deg.argmax()) > 0.05
    assert swing_deg(animation, "index3").max() == pytest.approx(truth.amplitude_deg, rel=0.12)
    assert animation.measured == (("index", "thumb") if thumb else ("index",))


def test_the_fist_opens_and_shuts():
    _, animation = animated(Tapping(task="hand-movements"))
    wrist_m, tip_m = (
        AVATAR.world(j, pose_of(animation)).translation for j in ("hand_R", "middle3_R")
    )
    reach_m = np.linalg.norm(tip_m - wrist_m, axis=1)
    assert reach_m[contacts(animation)].max() < 0.1 < 0.155 < reach_m.max()


@pytest.mark.parametrize("side", Side)
@pytest.mark.parametrize("task", ["toe-tapping", "leg-agility"])
def test_the_foot_lands_on_the_floor_and_in_toe_tapping_the_heel_stays(side, task):
    _, animation = animated(Tapping(task=task, side=side, size=1.5))
    landing, top = contacts(animation)[3], animation.angle_deg.argmax()
    heights_m = {
        frame: [
            skin_of(animation, frame, "trunk", f"{j}_{side.name[0]}")[:, 1].min()
            for j in ("foot", "toes")
        ]
        for frame in (top, *range(landing - 12, landing + 6))
    }
    assert np.min(list(heights_m.values())) > -0.001
    assert max(heights_m[landing]) < 0.004
    assert heights_m[top][1] > 0.06
    if task == "toe-tapping":
        assert max(heel for heel, _ in heights_m.values()) < 0.002


@pytest.mark.parametrize("task", ["rest-tremor", "postural-tremor"])
@pytest.mark.parametrize("has_accel", [True, False])
def test_tremor_shows_at_its_true_size(task, has_accel):
    truth = simulate(Trembling(task=task, amplitude_cm=2), device=MARG)
    sensor = truth.recording.sensors["forearm"]
    sensor = sensor if has_accel else changed(sensor, accel_ms2=None)
    animation = animate(Recording({"forearm": sensor}), task)
    second = bone_of(animation, "hand")[300:360]
    swing = 2 * np.degrees((second.mean().inv() * second).magnitude().max())
    assert swing == pytest.approx(truth.amplitude_deg, rel=0.12)
    if has_accel:
        heights_m = AVATAR.world("hand_R", pose_of(animation)).translation[300:360, 1]
        assert np.ptp(heights_m) == pytest.approx(0.02, rel=0.2)


@pytest.mark.parametrize("has_accel", [True, False])
def test_the_finger_comes_to_the_nose_when_the_person_s_does(has_accel):
    sensor = simulate(Trembling(task="kinetic-tremor")).recording.sensors["forearm"]
    sensor = sensor if has_accel else changed(sensor, accel_ms2=None)
    animation = animate(Recording({"forearm": sensor}), "kinetic-tremor")
    tip_m = AVATAR.world("index3_R", pose_of(animation)).apply([0.024, 0, 0])
    from_nose_m = np.linalg.norm(tip_m - [0, 1.121, 0.159], axis=1)
    assert from_nose_m[90::180].max() < 0.02
    assert from_nose_m[180::180].min() > 0.45


@pytest.mark.parametrize("task", list(TASKS)[1:])
def test_live_frames_follow_on_and_settle_on_the_replay(task):
    movement = done_well(task, Side.LEFT)
    if isinstance(movement, Trembling):
        movement = Trembling(task=task, amplitude_cm=2)
    recording = simulate(movement, thumb=True).recording
    replay, parts = animate(recording, task, side="left"), streamed(recording, Side.LEFT, task)
    assert [p.first_frame for p in parts] == [0, *(p.first_frame + len(p) for p in parts[:-1])]
    late = [part for part in parts if part.first_frame > len(replay) / 2]
    assert {(part.joints, part.measured) for part in late} == {(replay.joints, replay.measured)}
    live_deg = np.concatenate([part.angle_deg for part in late])
    same_deg = replay.angle_deg[late[0].first_frame :][: len(live_deg)]
    error_deg = min(np.std(sign * live_deg[: len(same_deg)] - same_deg) for sign in (1, -1))
    assert error_deg < 0.08 * np.ptp(same_deg)
