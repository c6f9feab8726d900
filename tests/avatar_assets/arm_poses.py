"""Arm poses that follow the conventions in docs/avatar.md, independently of the build's code."""

from scipy.spatial.transform import Rotation

from tests.avatar_assets.gltf_tools import Glb

OUTWARD = {"L": 1, "R": -1}
SUPINATIONS_DEG = range(-40, 201, 30)
# The matrix's columns are the bone's axes: +X forward, +Y to the left and +Z up.
STRAIGHT_AHEAD = Rotation.from_matrix([[0, 1, 0], [0, 0, 1], [1, 0, 0]])


def arm_chain(side: str) -> list[str]:
    twists = [f"forearm_twist{number}" for number in (1, 2, 3, 4)]
    return [f"{name}_{side}" for name in ("upperarm", "forearm", *twists, "hand")]


def arm_forward(
    avatar: Glb, side: str, supination_deg: float = 0, bend_deg: float = 0
) -> dict[str, Rotation]:
    upperarm, forearm, *twists, _ = arm_chain(side)
    quarter = Rotation.from_euler("x", -OUTWARD[side] * supination_deg / 4, degrees=True)
    return {
        upperarm: avatar.world(avatar.parents[upperarm]).rotation.inv() * STRAIGHT_AHEAD,
        forearm: Rotation.from_euler("y", -bend_deg, degrees=True),
        **dict.fromkeys(twists, quarter),
    }
