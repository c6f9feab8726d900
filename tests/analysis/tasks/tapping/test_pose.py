"""The avatar's skin in each tapping task, from simulated samples in a random mounting."""

import numpy as np
import pytest
from scipy.spatial import KDTree

from kinetar import Side, animate
from kinetar.simulate import MARG, Tapping, simulate
from tests.support.poses import AVATAR, bone_of, pose_of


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
