"""The joints, and where they lie in MakeHuman's standing body."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.spatial.transform import Rotation

from kinetar_avatar.build.geometry import FORWARD, LEFT, UP, Floats, unit

SIDES = {"L": 1, "R": -1}
"""The sign of world x on each side."""
FINGERS = ("thumb", "index", "middle", "ring", "little")
TWIST_JOINTS = 4
WRIST_EXTENSION_DEG = 6
"""A wrist that looks straight holds the knuckles a little above the forearm's axis."""
SHOULDER_LIFT_M = 0.018
"""A real shoulder rises with the arm. Ours stays, so a higher pivot keeps a raised arm in line."""


@dataclass(frozen=True)
class Bone:
    """A joint's frame in the world."""

    parent: str | None
    position_m: Floats
    rotation: Rotation

    def to_local(self, points_m: Floats) -> Floats:
        return (points_m - self.position_m) @ self.rotation.as_matrix()


@dataclass(frozen=True)
class Skeleton:
    """All joints in one pose, parents first."""

    bones: dict[str, Bone]

    def local(self, name: str) -> tuple[Floats, Rotation]:
        """A joint's translation and rotation relative to its parent."""
        bone = self.bones[name]
        if bone.parent is None:
            return bone.position_m, bone.rotation
        parent = self.bones[bone.parent]
        return parent.to_local(bone.position_m), parent.rotation.inv() * bone.rotation

    def posed(self, local: Mapping[str, Rotation] = {}, world: Mapping[str, Rotation] = {}) -> Self:
        """Give some joints a new local or world rotation; the others follow their parents."""
        bones: dict[str, Bone] = {}
        for name, bone in self.bones.items():
            position_m, rotation = self.local(name)
            rotation = local.get(name, rotation)
            if bone.parent is not None:
                parent = bones[bone.parent]
                position_m = parent.position_m + parent.rotation.apply(position_m)
                rotation = parent.rotation * rotation
            bones[name] = Bone(bone.parent, position_m, world.get(name, rotation))
        return replace(self, bones=bones)

    def moved(self, shift_m: Floats) -> Self:
        bones = {n: replace(b, position_m=b.position_m + shift_m) for n, b in self.bones.items()}
        return replace(self, bones=bones)

    def subtree(self, root: str) -> list[str]:
        names = [root]
        for name, bone in self.bones.items():
            if bone.parent in names:
                names.append(name)
        return names


def turn(axes: str, *angles_deg: float) -> Rotation:
    """Successive turns about a frame's own axes."""
    return Rotation.from_euler(axes, angles_deg, degrees=True)


def aim(along: Floats, z_towards: Floats) -> Rotation:
    """The frame with +X along a bone and +Z as near to the given direction as that allows."""
    x, y = unit(along), unit(np.cross(z_towards, along))
    return Rotation.from_matrix(np.column_stack([x, y, np.cross(x, y)]))


def twist_joints(side: str) -> list[str]:
    return [f"forearm_twist{number}_{side}" for number in range(1, TWIST_JOINTS + 1)]


def fit_skeleton(landmarks_m: dict[str, Floats]) -> Skeleton:
    bones = dict(_trunk(landmarks_m))
    for side in SIDES:
        prefix = f"{side.lower()}-"
        at = {n.removeprefix(prefix): p for n, p in landmarks_m.items() if n.startswith(prefix)}
        bones.update(_arm(side, at))
        bones.update(_fingers(side, at, bones[f"hand_{side}"].rotation))
        bones.update(_leg(side, at))
    return Skeleton(bones)


def _trunk(at: dict[str, Floats]) -> Iterator[tuple[str, Bone]]:
    names = ["pelvis", "spine1", "spine2", "chest", "neck", "head"]
    marks = ["pelvis", "spine-4", "spine-2", "spine-1", "neck", "head", "head-2"]
    points_m = np.array([at[mark] for mark in marks]) * (UP + FORWARD)
    for i, name in enumerate(names):
        rotation = aim(points_m[i + 1] - points_m[i], -FORWARD)
        yield name, Bone(names[i - 1] if i else None, points_m[i], rotation)


def _arm(side: str, at: dict[str, Floats]) -> Iterator[tuple[str, Bone]]:
    clavicle, elbow, wrist = at["clavicle"], at["elbow"], at["hand"]
    shoulder = at["shoulder"] + SHOULDER_LIFT_M * UP
    yield f"clavicle_{side}", Bone("chest", clavicle, aim(shoulder - clavicle, UP))

    # The standing body's elbow is bent, which gives away its hinge.
    upperarm = aim(shoulder_to_elbow := elbow - shoulder, wrist - elbow)
    forearm = aim(wrist - elbow, -shoulder_to_elbow)
    yield f"upperarm_{side}", Bone(f"clavicle_{side}", shoulder, upperarm)
    yield f"forearm_{side}", Bone(f"upperarm_{side}", elbow, forearm)

    to_knuckles = (at["finger-3-1"] + at["finger-4-1"] + at["finger-2-1"]) / 3 - wrist
    across = SIDES[side] * (at["finger-5-1"] - at["finger-2-1"])
    hand = aim(to_knuckles, np.cross(to_knuckles, across)) * turn("Y", WRIST_EXTENSION_DEG)
    twist_deg = (forearm.inv() * hand).as_euler("XYZ", degrees=True)[0]
    parent = f"forearm_{side}"
    for number, name in enumerate(twist_joints(side), start=1):
        share = number / TWIST_JOINTS
        position_m = elbow + (wrist - elbow) * number / (TWIST_JOINTS + 1)
        yield name, Bone(parent, position_m, forearm * turn("X", share * twist_deg))
        parent = name
    yield f"hand_{side}", Bone(parent, wrist, hand)


def _fingers(side: str, at: dict[str, Floats], hand: Rotation) -> Iterator[tuple[str, Bone]]:
    for digit, finger in enumerate(FINGERS, start=1):
        # The thumb is rolled against the fingers, so that bending it crosses the palm.
        hinge = (hand * turn("X", SIDES[side] * 60 * (finger == "thumb"))).apply([0, 1, 0])
        parent = f"hand_{side}"
        for number in (1, 2, 3):
            name, start = f"{finger}{number}_{side}", at[f"finger-{digit}-{number}"]
            along = at[f"finger-{digit}-{number + 1}"] - start
            yield name, Bone(parent, start, aim(along, np.cross(along, hinge)))
            parent = name


def _leg(side: str, at: dict[str, Floats]) -> Iterator[tuple[str, Bone]]:
    hip, knee, ankle, ball = at["upper-leg"], at["knee"], at["ankle"], at["toe-2-1"]
    yield f"thigh_{side}", Bone("pelvis", hip, aim(knee - hip, FORWARD))
    yield f"shin_{side}", Bone(f"thigh_{side}", knee, aim(ankle - knee, FORWARD))
    yield f"foot_{side}", Bone(f"shin_{side}", ankle, aim(ball - ankle, UP))
    level = (ball - ankle) * (LEFT + FORWARD)
    yield f"toes_{side}", Bone(f"foot_{side}", ball, aim(level, UP))
