"""The avatar: its glTF file and a description of its rig. See docs/avatar.md for the frames."""

import json
from dataclasses import dataclass
from functools import cache
from pathlib import Path

GLB_PATH = Path(__file__).with_name("avatar.glb")
RIG_PATH = Path(__file__).with_name("rig.json")

Point = tuple[float, float, float]


@dataclass(frozen=True)
class Joint:
    """A joint in the seated rest pose, relative to its parent (the root: to the world)."""

    name: str
    parent: str | None
    translation_m: Point
    rotation_xyzw: tuple[float, float, float, float]


@dataclass(frozen=True)
class Rig:
    joints: tuple[Joint, ...]
    """Parents come before their children."""
    hand_hull_m: dict[str, tuple[Point, ...]]
    """For "L" and "R": points in the hand's frame around the hand and half the forearm."""
    lap_profile_m: tuple[tuple[float, float], ...]
    """The top of the thighs from belly to kneecap, as world (z, y) by rising z."""


@cache
def load_rig() -> Rig:
    rig = json.loads(RIG_PATH.read_text(encoding="utf-8"))
    return Rig(
        joints=tuple(
            Joint(j["name"], j["parent"], tuple(j["translation_m"]), tuple(j["rotation_xyzw"]))
            for j in rig["joints"]
        ),
        hand_hull_m={side: tuple(map(tuple, hull)) for side, hull in rig["hand_hull_m"].items()},
        lap_profile_m=tuple(map(tuple, rig["lap_profile_m"])),
    )
