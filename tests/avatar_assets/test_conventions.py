"""The conventions of the rig that posing code relies on."""

from itertools import pairwise

import numpy as np
import pytest

from tests.avatar_assets.arm_poses import OUTWARD, STRAIGHT_AHEAD, arm_chain, arm_forward
from tests.avatar_assets.gltf_tools import Glb


def test_avatar_sits_upright_facing_z_with_its_left_at_x(avatar: Glb, side: str) -> None:
    hip_m, knee_m, head_m = (
        avatar.world(name).translation for name in (f"thigh_{side}", f"shin_{side}", "head")
    )
    assert head_m - hip_m * [0, 1, 1] == pytest.approx([0, 0.65, 0], abs=0.06)
    assert knee_m - hip_m == pytest.approx([0, 0, 0.4], abs=0.06)
    assert OUTWARD[side] * hip_m[0] > 0.05


def test_arm_is_one_chain_along_x(avatar: Glb, side: str) -> None:
    for parent, child in pairwise(arm_chain(side)):
        assert avatar.parents[child] == parent
        along_m, *across_m = avatar.nodes[child].translation
        assert along_m > 0
        assert across_m == [0, 0]


def test_rest_pose_bends_the_elbow_about_minus_y_and_no_joint_below_it(
    avatar: Glb, side: str
) -> None:
    _, forearm, *below = arm_chain(side)
    x, y, z, w = avatar.nodes[forearm].rotation
    assert (x, z) == (0, 0)
    assert 60 < -2 * np.degrees(np.arctan2(y, w)) < 100
    assert all(avatar.nodes[name].rotation == [0, 0, 0, 1] for name in below)


def test_all_arm_frames_agree_when_the_arm_is_straight_ahead(avatar: Glb, side: str) -> None:
    pose = arm_forward(avatar, side)
    for name in arm_chain(side):
        assert avatar.world(name, pose).rotation.approx_equal(STRAIGHT_AHEAD, atol=1e-6)


@pytest.mark.parametrize(
    ("supination_deg", "outward", "upward"), [(0, -1, 0), (90, 0, 1), (180, 1, 0)]
)
def test_supination_turns_the_thumb_from_inward_through_upward_to_outward(
    avatar: Glb, side: str, supination_deg: float, outward: int, upward: int
) -> None:
    pose = arm_forward(avatar, side, supination_deg)
    thumb_m, wrist_m = (avatar.world(f"{n}_{side}", pose).translation for n in ("thumb3", "hand"))
    across_m = (thumb_m - wrist_m)[:2]
    assert across_m / np.linalg.norm(across_m) @ [OUTWARD[side] * outward, upward] > 0.95


def test_sides_mirror_each_other(avatar: Glb) -> None:
    for name in (name for name in avatar.nodes if name.endswith("_L")):
        right_m = avatar.world(name.removesuffix("L") + "R").translation
        assert avatar.world(name).translation * [-1, 1, 1] == pytest.approx(right_m, abs=1e-5)
