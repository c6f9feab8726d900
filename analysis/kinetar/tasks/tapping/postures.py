"""The avatar's joints in each tapping task, as a function of the opening angle."""

from cmath import phase, rect
from collections.abc import Callable, Mapping
from functools import cache
from math import acos, radians

from kinetar.quaternions import clamp
from kinetar.recording import Side
from kinetar.rig import hands
from kinetar.rig.limbs import ArmPosture, pose_arm, pose_leg, raise_resting_hand
from kinetar.rig.skeleton import Joints, joint_name, seated_frames
from kinetar.tasks.tapping.tap import PostureName

_RAISED_HAND = ArmPosture(
    slope_deg=-62.0, inward_deg=-4.0, roll_deg=8.0, flexion_deg=100.0, supination_deg=10.0
)
# The leg is solved in the sagittal plane, where a point is the complex number forwards + i × up.
# This point is the centre of the curve that the heel rolls on.
_HEEL_FROM_ANKLE_M = -0.024 - 0.039j
_MAX_TOE_RAD, _MAX_KNEE_RAD = radians(45), radians(40)


def _pinch(side: Side, opening_rad: float, thumb_rad: float | None) -> Joints:
    return _raised_hand(side) | hands.pinch(side, opening_rad, thumb_rad)


def _fist(side: Side, opening_rad: float, _: float | None) -> Joints:
    return _raised_hand(side) | hands.fist(side, opening_rad)


def _toe_tap(side: Side, opening_rad: float, _: float | None) -> Joints:
    """Roll the foot on its heel. That lifts the ankle a little, and the hip and the knee follow."""
    lift_rad = clamp(opening_rad, 0.0, _MAX_TOE_RAD)
    seated_thigh, seated_shin = _seated_leg_m(side)
    ankle = seated_thigh + seated_shin + _HEEL_FROM_ANKLE_M * (1 - rect(1, lift_rad))
    thigh_m, shin_m, ankle_m = abs(seated_thigh), abs(seated_shin), abs(ankle)
    at_hip = acos((thigh_m**2 + ankle_m**2 - shin_m**2) / (2 * thigh_m * ankle_m))
    thigh = rect(thigh_m, phase(ankle) + at_hip)
    thigh_rad, shin_rad = phase(thigh / seated_thigh), phase((ankle - thigh) / seated_shin)
    return pose_leg(side, thigh_rad, shin_rad, lift_rad) | raise_resting_hand(side, thigh_rad)


def _stomp(side: Side, opening_rad: float, _: float | None) -> Joints:
    """Lift the knee. The shin hangs and the foot stays level, so the whole sole lands at 0."""
    lift_rad = clamp(opening_rad, 0.0, _MAX_KNEE_RAD)
    return pose_leg(side, lift_rad) | raise_resting_hand(side, 0.85 * lift_rad)


POSTURES: Mapping[PostureName, Callable[[Side, float, float | None], Joints]] = {
    "pinch": _pinch,
    "fist": _fist,
    "toe": _toe_tap,
    "stomp": _stomp,
}
"""Each function takes the side, the opening in rad, and the thumb's opening if it is measured."""


@cache
def _raised_hand(side: Side) -> Joints:
    return pose_arm(side, _RAISED_HAND)


@cache
def _seated_leg_m(side: Side) -> tuple[complex, complex]:
    """Return the vectors from the hip to the knee, and from the knee to the ankle."""
    places = (seated_frames()[joint_name(joint, side)][1] for joint in ("thigh", "shin", "foot"))
    hip, knee, ankle = (complex(place[0], place[2]) for place in places)
    return knee - hip, ankle - knee
