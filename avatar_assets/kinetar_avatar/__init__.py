"""The avatar: the path of its glTF file, and its rig as plain numbers.

Start with `load_rig`. docs/avatar.md defines the coordinate frames, and the package `build`
generates both files.
"""

import json
from dataclasses import dataclass
from functools import cache
from pathlib import Path

GLB_PATH = Path(__file__).with_name("avatar.glb")
RIG_PATH = Path(__file__).with_name("rig.json")

Point = tuple[float, float, float]


@dataclass(frozen=True)
class Joint:
    """A joint in the seated rest pose.

    Attributes:
        name: The joint's name, which is also that of its node in the glTF file.
        parent: The name of the parent joint, or None for the root.
        translation_m: The position in the parent's frame, or in the world for the root.
        rotation_xyzw: The rotation relative to the same frame, as a quaternion.
    """

    name: str
    parent: str | None
    translation_m: Point
    rotation_xyzw: tuple[float, float, float, float]


@dataclass(frozen=True)
class Rig:
    """The avatar's skeleton, and the shapes that keep its hands out of its thighs.

    Attributes:
        joints: All joints, with parents before their children.
        hand_hull_m: For the sides "L" and "R", the corners of a convex hull around the hand and
            half of the forearm, in the hand's frame.
        lap_profile_m: The top of the thighs from the belly to the kneecap, as world (z, y) points
            in order of increasing z.
    """

    joints: tuple[Joint, ...]
    hand_hull_m: dict[str, tuple[Point, ...]]
    lap_profile_m: tuple[tuple[float, float], ...]


@cache
def load_rig() -> Rig:
    """Return the rig that `rig.json` describes. The file is read only once."""
    rig = json.loads(RIG_PATH.read_text(encoding="utf-8"))
    return Rig(
        joints=tuple(
            Joint(j["name"], j["parent"], tuple(j["translation_m"]), tuple(j["rotation_xyzw"]))
            for j in rig["joints"]
        ),
        hand_hull_m={side: tuple(map(tuple, hull)) for side, hull in rig["hand_hull_m"].items()},
        lap_profile_m=tuple(map(tuple, rig["lap_profile_m"])),
    )
