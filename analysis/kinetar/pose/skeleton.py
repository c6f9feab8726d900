"""The avatar's skeleton, and the one place where the z-up world becomes glTF's.

Poses are worked out in the body's frame: x forwards, y left, z up. With the arm straight ahead and
the palm down, every bone of the arm has exactly that frame.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import Final

import numpy as np
from scipy.spatial.transform import Rotation

from kinetar.arrays import Floats
from kinetar.quaternions import Xyzw, about_x, plain
from kinetar.recording import Side
from kinetar_avatar import load_rig

_TWIST_BONES: Final = tuple(f"forearm_twist{n}" for n in (1, 2, 3, 4))
BODY_TO_GLTF: Final = Rotation.from_matrix([[0, 1, 0], [0, 0, 1], [1, 0, 0]])

Joints = dict[str, Xyzw]
"""One frame's local rotations, by a joint's name without its side."""


def outwards(side: Side) -> int:
    """The sign of supination about the axis from elbow to hand."""
    return 1 if side == Side.RIGHT else -1


@dataclass(frozen=True, kw_only=True, eq=False)
class Arm:
    """Lengths and the seated pose, in the body's frame. Slopes are above the horizontal."""

    body_to_parent: Xyzw
    shoulder_m: Floats
    upper_arm_m: float
    forearm_m: float
    hull_m: Floats
    """Points around the hand, from the wrist."""
    seated_upper_slope_rad: float
    seated_slope_rad: float
    seated_roll_rad: float
    """The elbow's hinge leans by this, which keeps a bent arm clear of the trunk."""


@cache
def seated() -> Mapping[str | None, tuple[Rotation, Floats]]:
    """Each joint's frame and place."""
    frames: dict[str | None, tuple[Rotation, Floats]] = {None: (BODY_TO_GLTF.inv(), np.zeros(3))}
    for joint in load_rig().joints:
        rotation, position_m = frames[joint.parent]
        frames[joint.name] = (
            rotation * Rotation.from_quat(joint.rotation_xyzw),
            position_m + rotation.apply(joint.translation_m),
        )
    return frames


@cache
def local_at_rest(joint: str, side: Side) -> Xyzw:
    found = next(j for j in load_rig().joints if j.name == f"{joint}_{side.name[0]}")
    return plain(Rotation.from_quat(found.rotation_xyzw))


@cache
def arm_of(side: Side) -> Arm:
    rig, suffix, frames = load_rig(), side.name[0], seated()
    parents = {joint.name: joint.parent for joint in rig.joints}
    names = [f"{bone}_{suffix}" for bone in ("upperarm", "forearm", "hand")]
    (upper, shoulder_m), (forearm, elbow_m), (_, wrist_m) = (frames[name] for name in names)
    dip_rad, _, roll_rad = forearm.as_euler("YZX")
    return Arm(
        body_to_parent=plain(frames[parents[names[0]]][0].inv()),
        shoulder_m=shoulder_m,
        upper_arm_m=float(np.linalg.norm(elbow_m - shoulder_m)),
        forearm_m=float(np.linalg.norm(wrist_m - elbow_m)),
        hull_m=np.array(rig.hand_hull_m[suffix]),
        seated_upper_slope_rad=float(-upper.as_euler("YZX")[0]),
        seated_slope_rad=float(-dip_rad),
        seated_roll_rad=float(roll_rad),
    )


def pointing(slope_rad: Floats, sideways_rad: Floats, roll_rad: Floats) -> Rotation:
    """A bone raised, then turned to the left, then rolled about itself."""
    angles = np.stack(np.broadcast_arrays(-slope_rad, sideways_rad, roll_rad), axis=-1)
    return Rotation.from_euler("YZX", angles)


def elbow(hinge: Xyzw, twist_rad: float) -> Joints:
    """The twist is shared among bones along the forearm, which the hand follows."""
    joints, share = {"forearm": hinge}, about_x(twist_rad / len(_TWIST_BONES))
    for bone in _TWIST_BONES:
        joints[bone] = share
    return joints
