"""The avatar's skeleton, and the one place where the z-up world is converted to glTF's y-up.

Poses are computed in the body's frame: x forwards, y left, z up. With the arm straight ahead and
the palm down, every bone of the arm has exactly that frame.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import Final

import numpy as np
from scipy.spatial.transform import Rotation

from kinetar.arrays import Floats
from kinetar.quaternions import Xyzw, about_x, to_xyzw
from kinetar.recording import Side
from kinetar_avatar import load_rig

_TWIST_BONES: Final = tuple(f"forearm_twist{n}" for n in (1, 2, 3, 4))
FORWARDS: Final = np.array([1.0, 0.0, 0.0])
BODY_TO_GLTF: Final = Rotation.from_matrix([[0, 1, 0], [0, 0, 1], [1, 0, 0]])

Joints = dict[str, Xyzw]
"""One frame's local rotations, by the names that `joint_name` accepts."""


def joint_name(joint: str, side: Side) -> str:
    """Return the rig's name for a joint.

    Args:
        joint: Any joint's full name, such as `thigh_L` or `head`, which is returned as it is, or
            a limb joint's name without its side, such as `thigh`.
        side: The side for a name that lacks one.
    """
    return joint if joint in seated_frames() else f"{joint}_{side.name[0]}"


def supination_sign(side: Side) -> int:
    """Return the sign of supination on `side`, about the axis from the elbow to the hand."""
    return 1 if side == Side.RIGHT else -1


@dataclass(frozen=True, kw_only=True, eq=False)
class Arm:
    """An arm's lengths and seated pose, in the body's frame. Slopes are above the horizontal."""

    body_to_parent: Xyzw
    """Converts an orientation in the body's frame to a local rotation of the upper arm."""
    shoulder_m: Floats
    upper_arm_m: float
    forearm_m: float
    hull_m: Floats
    """Points that enclose the hand, relative to the wrist."""
    seated_upper_slope_rad: float
    seated_slope_rad: float
    seated_roll_rad: float
    """The tilt of the elbow's hinge axis, which keeps a bent arm clear of the trunk."""


@cache
def seated_frames() -> Mapping[str | None, tuple[Rotation, Floats]]:
    """Return each joint's orientation and position in metres, for the seated avatar."""
    frames: dict[str | None, tuple[Rotation, Floats]] = {None: (BODY_TO_GLTF.inv(), np.zeros(3))}
    for joint in load_rig().joints:
        rotation, position_m = frames[joint.parent]
        frames[joint.name] = (
            rotation * Rotation.from_quat(joint.rotation_xyzw),
            position_m + rotation.apply(joint.translation_m),
        )
    return frames


@cache
def rest_rotation(joint: str, side: Side) -> Xyzw:
    """Return the local rotation of `joint` on `side` in the seated pose."""
    found = next(j for j in load_rig().joints if j.name == joint_name(joint, side))
    return to_xyzw(Rotation.from_quat(found.rotation_xyzw))


@cache
def arm_of(side: Side) -> Arm:
    """Return the dimensions of the avatar's arm on `side`."""
    rig, suffix, frames = load_rig(), side.name[0], seated_frames()
    parents = {joint.name: joint.parent for joint in rig.joints}
    names = [joint_name(bone, side) for bone in ("upperarm", "forearm", "hand")]
    (upper, shoulder_m), (forearm, elbow_m), (_, wrist_m) = (frames[name] for name in names)
    dip_rad, _, roll_rad = forearm.as_euler("YZX")
    return Arm(
        body_to_parent=to_xyzw(frames[parents[names[0]]][0].inv()),
        shoulder_m=shoulder_m,
        upper_arm_m=float(np.linalg.norm(elbow_m - shoulder_m)),
        forearm_m=float(np.linalg.norm(wrist_m - elbow_m)),
        hull_m=np.array(rig.hand_hull_m[suffix]),
        seated_upper_slope_rad=float(-upper.as_euler("YZX")[0]),
        seated_slope_rad=float(-dip_rad),
        seated_roll_rad=float(roll_rad),
    )


def bone_orientation(slope_rad: Floats, sideways_rad: Floats, roll_rad: Floats) -> Rotation:
    """Raise a bone by `slope_rad`, turn it left by `sideways_rad`, and roll it by `roll_rad`."""
    angles = np.stack(np.broadcast_arrays(-slope_rad, sideways_rad, roll_rad), axis=-1)
    return Rotation.from_euler("YZX", angles)


def elbow(hinge: Xyzw, twist_rad: float) -> Joints:
    """Return the joints from the elbow to the wrist.

    Args:
        hinge: The local rotation of the forearm, without its twist.
        twist_rad: The twist, which is shared among four bones so that the skin does not collapse.
    """
    joints, share = {"forearm": hinge}, about_x(twist_rad / len(_TWIST_BONES))
    for bone in _TWIST_BONES:
        joints[bone] = share
    return joints
