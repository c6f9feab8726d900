"""The avatar's joints, and their positions in MakeHuman's standing body."""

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
"""The extension of a wrist that looks straight, whose knuckles are above the forearm's axis."""
SHOULDER_LIFT_M = 0.018
"""How far the shoulder's pivot is raised above its anatomical position.

A real shoulder rises with the arm, but the avatar's does not. The higher pivot keeps a raised arm
in line with the shoulder.
"""


@dataclass(frozen=True)
class Bone:
    """A joint's position and rotation in the world, and the name of its parent."""

    parent: str | None
    position_m: Floats
    rotation: Rotation

    def to_local(self, points_m: Floats) -> Floats:
        """Transform `points_m` from the world to this joint's frame."""
        return (points_m - self.position_m) @ self.rotation.as_matrix()


@dataclass(frozen=True)
class Skeleton:
    """All joints in one pose, by name, with parents before their children."""

    bones: dict[str, Bone]

    def local(self, name: str) -> tuple[Floats, Rotation]:
        """Return the translation and rotation of the joint `name`, relative to its parent."""
        bone = self.bones[name]
        if bone.parent is None:
            return bone.position_m, bone.rotation
        parent = self.bones[bone.parent]
        return parent.to_local(bone.position_m), parent.rotation.inv() * bone.rotation

    def posed(self, local: Mapping[str, Rotation] = {}, world: Mapping[str, Rotation] = {}) -> Self:
        """Return the skeleton with some joints rotated. The others follow their parents.

        Args:
            local: New rotations relative to the parent, by joint name.
            world: New rotations in the world, by joint name. They take precedence.
        """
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

    def translated(self, shift_m: Floats) -> Self:
        """Return the skeleton with every joint moved by `shift_m`."""
        bones = {n: replace(b, position_m=b.position_m + shift_m) for n, b in self.bones.items()}
        return replace(self, bones=bones)

    def subtree(self, root: str) -> list[str]:
        """Return the names of the joint `root` and all its descendants."""
        names = [root]
        for name, bone in self.bones.items():
            if bone.parent in names:
                names.append(name)
        return names


def euler_rotation(axes: str, *angles_deg: float) -> Rotation:
    """Return successive rotations by `angles_deg` about `axes`, intrinsic if in upper case."""
    return Rotation.from_euler(axes, angles_deg, degrees=True)


def bone_frame(along: Floats, z_towards: Floats) -> Rotation:
    """Return the frame whose +X points `along` a bone and whose +Z is nearest to `z_towards`."""
    x, y = unit(along), unit(np.cross(z_towards, along))
    return Rotation.from_matrix(np.column_stack([x, y, np.cross(x, y)]))


def twist_joints(side: str) -> list[str]:
    """Return the names of the forearm's twist joints on `side`, from the elbow to the wrist."""
    return [f"forearm_twist{number}_{side}" for number in range(1, TWIST_JOINTS + 1)]


def fit_skeleton(landmarks_m: dict[str, Floats]) -> Skeleton:
    """Return the standing skeleton, with its joints placed at MakeHuman's `landmarks_m`."""
    bones = dict(_trunk(landmarks_m))
    for side in SIDES:
        prefix = f"{side.lower()}-"
        landmarks = {
            n.removeprefix(prefix): p for n, p in landmarks_m.items() if n.startswith(prefix)
        }
        bones.update(_arm(side, landmarks))
        bones.update(_fingers(side, landmarks, bones[f"hand_{side}"].rotation))
        bones.update(_leg(side, landmarks))
    return Skeleton(bones)


def _trunk(landmarks: dict[str, Floats]) -> Iterator[tuple[str, Bone]]:
    names = ["pelvis", "spine1", "spine2", "chest", "neck", "head"]
    landmark_names = ["pelvis", "spine-4", "spine-2", "spine-1", "neck", "head", "head-2"]
    points_m = np.array([landmarks[mark] for mark in landmark_names]) * (UP + FORWARD)
    for i, name in enumerate(names):
        rotation = bone_frame(points_m[i + 1] - points_m[i], -FORWARD)
        yield name, Bone(names[i - 1] if i else None, points_m[i], rotation)


def _arm(side: str, landmarks: dict[str, Floats]) -> Iterator[tuple[str, Bone]]:
    clavicle, elbow, wrist = landmarks["clavicle"], landmarks["elbow"], landmarks["hand"]
    shoulder = landmarks["shoulder"] + SHOULDER_LIFT_M * UP
    yield f"clavicle_{side}", Bone("chest", clavicle, bone_frame(shoulder - clavicle, UP))

    # The standing body's elbow is bent, so the two bones define the axis of its hinge.
    upperarm = bone_frame(shoulder_to_elbow := elbow - shoulder, wrist - elbow)
    forearm = bone_frame(wrist - elbow, -shoulder_to_elbow)
    yield f"upperarm_{side}", Bone(f"clavicle_{side}", shoulder, upperarm)
    yield f"forearm_{side}", Bone(f"upperarm_{side}", elbow, forearm)

    to_knuckles = (
        landmarks["finger-3-1"] + landmarks["finger-4-1"] + landmarks["finger-2-1"]
    ) / 3 - wrist
    across = SIDES[side] * (landmarks["finger-5-1"] - landmarks["finger-2-1"])
    hand = bone_frame(to_knuckles, np.cross(to_knuckles, across)) * euler_rotation(
        "Y", WRIST_EXTENSION_DEG
    )
    twist_deg = (forearm.inv() * hand).as_euler("XYZ", degrees=True)[0]
    parent = f"forearm_{side}"
    for number, name in enumerate(twist_joints(side), start=1):
        fraction = number / TWIST_JOINTS
        position_m = elbow + (wrist - elbow) * number / (TWIST_JOINTS + 1)
        yield name, Bone(parent, position_m, forearm * euler_rotation("X", fraction * twist_deg))
        parent = name
    yield f"hand_{side}", Bone(parent, wrist, hand)


def _fingers(side: str, landmarks: dict[str, Floats], hand: Rotation) -> Iterator[tuple[str, Bone]]:
    for digit, finger in enumerate(FINGERS, start=1):
        # The thumb's hinge is rolled relative to the fingers', so that it flexes across the palm.
        hinge = (hand * euler_rotation("X", SIDES[side] * 60 * (finger == "thumb"))).apply(
            [0, 1, 0]
        )
        parent = f"hand_{side}"
        for number in (1, 2, 3):
            name, start = f"{finger}{number}_{side}", landmarks[f"finger-{digit}-{number}"]
            along = landmarks[f"finger-{digit}-{number + 1}"] - start
            yield name, Bone(parent, start, bone_frame(along, np.cross(along, hinge)))
            parent = name


def _leg(side: str, landmarks: dict[str, Floats]) -> Iterator[tuple[str, Bone]]:
    hip, knee, ankle, ball = (
        landmarks["upper-leg"],
        landmarks["knee"],
        landmarks["ankle"],
        landmarks["toe-2-1"],
    )
    yield f"thigh_{side}", Bone("pelvis", hip, bone_frame(knee - hip, FORWARD))
    yield f"shin_{side}", Bone(f"thigh_{side}", knee, bone_frame(ankle - knee, FORWARD))
    yield f"foot_{side}", Bone(f"shin_{side}", ankle, bone_frame(ball - ankle, UP))
    horizontal = (ball - ankle) * (LEFT + FORWARD)
    yield f"toes_{side}", Bone(f"foot_{side}", ball, bone_frame(horizontal, UP))
