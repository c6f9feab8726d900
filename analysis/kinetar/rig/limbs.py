"""Poses an arm or a leg of the seated avatar. Angles above the horizontal are positive."""

from math import radians
from typing import NamedTuple

from kinetar.quaternions import ZERO, Vector, Xyzw, about_y, from_rotvec, from_yzx, multiply
from kinetar.recording import Side
from kinetar.rig.skeleton import Joints, arm_of, elbow, rest_rotation, supination_sign

# The upper arm rises by this share of the angle by which the forearm swings forwards.
_UPPER_ARM_RISE_SHARE = 0.28


class ArmPosture(NamedTuple):
    """The angles of an arm. They are the same for either side."""

    slope_deg: float
    """The elevation of the upper arm."""
    inward_deg: float
    """The turn of the upper arm towards the body's midline."""
    roll_deg: float
    """The internal rotation of the upper arm about its own axis."""
    flexion_deg: float
    """The bend of the elbow."""
    supination_deg: float


def pose_arm(
    side: Side, posture: ArmPosture, shake_rad: Vector = ZERO, reach_rad: float = 0.0
) -> Joints:
    """Return the joints of an arm from the shoulder to the wrist.

    Args:
        side: The arm to pose.
        posture: The angles to start from.
        shake_rad: A small rotation vector in the forearm's own axes, which is added on top.
        reach_rad: How far the forearm swings forwards from the posture. The elbow straightens
            and the upper arm rises, so that the forearm turns by exactly this angle.
    """
    slope, inward, roll, flexion, supination = map(radians, posture)
    mirror = supination_sign(side)
    extension = min((1 + _UPPER_ARM_RISE_SHARE) * reach_rad, flexion)
    upper = from_yzx(reach_rad - slope - extension, mirror * inward, -mirror * roll)
    forearm = pose_forearm(flexion - extension, mirror * (supination + roll), shake_rad)
    return {"upperarm": multiply(arm_of(side).body_to_parent, upper), **forearm}


def pose_forearm(flexion_rad: float, twist_rad: float, shake_rad: Vector) -> Joints:
    """Return the joints from the elbow to the wrist.

    Args:
        flexion_rad: The bend of the elbow.
        twist_rad: The rotation of the forearm about its own axis.
        shake_rad: A small rotation vector in the forearm's own axes, which is added on top.
    """
    twist, down, sideways = shake_rad
    hinge = multiply(about_y(-flexion_rad), from_rotvec(0.0, down, sideways))
    return elbow(hinge, twist_rad + twist)


def pose_leg(side: Side, thigh_rad: float, shin_rad: float = 0.0, foot_rad: float = 0.0) -> Joints:
    """Return the joints of a leg.

    Args:
        side: The leg to pose.
        thigh_rad: How far the thigh is raised from the seated pose.
        shin_rad: The same for the shin, relative to the room and not to the thigh.
        foot_rad: The same for the foot, relative to the room.
    """
    return {
        "thigh": _raised("thigh", side, thigh_rad),
        "shin": _raised("shin", side, shin_rad - thigh_rad),
        "foot": _raised("foot", side, foot_rad - shin_rad),
    }


def raise_resting_hand(side: Side, rise_rad: float) -> Joints:
    """Raise the forearm on `side` by `rise_rad`, so that a rising thigh does not enter the hand."""
    return {"forearm": _raised("forearm", side, rise_rad)}


def _raised(joint: str, side: Side, rise_rad: float) -> Xyzw:
    return multiply(rest_rotation(joint, side), about_y(-rise_rad))
