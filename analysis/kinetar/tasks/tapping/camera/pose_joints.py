"""Turns a hand's orientation and finger angles into the rotations of the avatar's joints.

The camera is taken to stand level and in front of the person. The arm is assumed and stays still,
so the forearm's twist and the wrist make the hand's whole orientation.
"""

from functools import cache
from math import radians

import numpy as np
from scipy.spatial.transform import Rotation

from kinetar.arrays import Floats
from kinetar.recording import Side
from kinetar.rig.digits import DIGITS, SECOND_BEND, THIRD_BEND
from kinetar.rig.limbs import ArmPosture, pose_arm
from kinetar.rig.skeleton import Joints, arm_of

# The forearm is nearly upright, with the hand in front of the shoulder and clear of the face.
_ARM = ArmPosture(slope_deg=-48, inward_deg=-10, roll_deg=4, flexion_deg=116, supination_deg=-4)
# The picture has x right, y down and z away. The body has x forwards, y left and z up.
_PICTURE_TO_BODY = np.array([[0, 0, -1], [1, 0, 0], [0, -1, 0]])
# A forearm supinates to about 200°. The range goes further, because people who film their own hand
# see it from behind and from the thumb's side, and the pinch would otherwise be hidden.
_SUPINATION_RAD = radians(-40), radians(260)
# The wrist's range: extension and flexion, then deviation towards the thumb and away from it.
_WRIST_RAD = np.radians([[-70, -30], [70, 40]])
_TWIST_BONES = [f"forearm_twist{n}" for n in (1, 2, 3, 4)]
_MOVING = [*_TWIST_BONES, "hand", *(f"{digit}{n}" for n in (1, 2, 3) for digit in DIGITS)]
_MIRROR_XYZW = np.array([-1, 1, -1, 1])


def avatar_joints(side: Side, axes: Floats, pose_rad: Floats) -> list[Joints]:
    """Return each frame's joints.

    Args:
        side: The avatar's side. For the right, the left hand's rotations are mirrored.
        axes: A left hand's axes in the picture's frame, as the columns of matrices.
        pose_rad: Its digits' angles, in the form of `rig.digits`.
    """
    x, y, z, w = Rotation.from_matrix(_picture_to_forearm() @ axes).as_quat().T
    # The left forearm supinates about -x. The angle wraps midway between the ends of its range.
    wrap_rad = sum(_SUPINATION_RAD) / 2 - np.pi
    supination_rad = (-2 * np.arctan2(x, w) - wrap_rad) % (2 * np.pi) + wrap_rad
    cos, sin = np.cos(supination_rad / 2), np.sin(supination_rad / 2)
    swing = np.column_stack([0 * x, cos * y - sin * z, cos * z + sin * y, cos * w - sin * x])
    swing_rad = Rotation.from_quat(swing).as_rotvec()
    swing_rad[:, 1:] = swing_rad[:, 1:].clip(*_WRIST_RAD)

    rotvecs = np.zeros((len(axes), len(_MOVING), 3))
    rotvecs[:, :4, 0] = -supination_rad.clip(*_SUPINATION_RAD)[:, None] / len(_TWIST_BONES)
    rotvecs[:, 4] = swing_rad
    rotvecs[:, 10:15, 1], rotvecs[:, 15:, 1] = pose_rad[..., SECOND_BEND], pose_rad[..., THIRD_BEND]
    xyzw = Rotation.from_rotvec(rotvecs.reshape(-1, 3)).as_quat().reshape(len(axes), -1, 4)
    first = Rotation.from_euler("ZYX", pose_rad[..., :3].reshape(-1, 3))
    xyzw[:, 5:10] = first.as_quat().reshape(-1, len(DIGITS), 4)
    if side == Side.RIGHT:
        xyzw *= _MIRROR_XYZW
    arm = _still_arm(side)
    rows = [[(a, b, c, d) for a, b, c, d in row] for row in xyzw.tolist()]
    return [arm | dict(zip(_MOVING, row, strict=True)) for row in rows]


@cache
def _still_arm(side: Side) -> Joints:
    return pose_arm(side, _ARM)


@cache
def _picture_to_forearm() -> Floats:
    arm = _still_arm(Side.LEFT)
    parent, upper, forearm = map(
        Rotation.from_quat, (arm_of(Side.LEFT).body_to_parent, arm["upperarm"], arm["forearm"])
    )
    return np.asarray((parent.inv() * upper * forearm).inv().as_matrix() @ _PICTURE_TO_BODY)
