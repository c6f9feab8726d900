"""The arm and the leg in each task but turning. Angles above the horizontal are positive."""

from cmath import phase, rect
from functools import cache
from math import acos, radians

from kinetar.pose.skeleton import Joints, arm_of, elbow, local_at_rest, outwards, seated
from kinetar.quaternions import (
    ZERO,
    Vector,
    Xyzw,
    about_y,
    as_rotvec,
    clipped,
    from_rotvec,
    from_yzx,
    times,
)
from kinetar.recording import Side

# The upper arm's slope, its turn and its roll towards the body, the elbow's bend, and supination.
_RAISED_HAND_DEG = (-62.0, -4.0, 8.0, 100.0, 10.0)
OUTSTRETCHED_DEG = (-6.0, 0.0, 0.0, 4.0, 0.0)
AT_THE_NOSE_DEG = (-38.0, -2.0, 36.0, 131.0, 81.0)
_HEEL_FROM_ANKLE_M = -0.024 - 0.039j
"""Forwards, and upwards as the imaginary part: the centre of the curve that a heel rolls on."""
_HIGHEST_TOE_RAD, _HIGHEST_KNEE_RAD = radians(45), radians(40)
_RISE_PER_OPENING = 0.28
_TWIST_TO_DROP = 0.25  # Of a hand's edge or a foot, against that of a dip by the same angle.


def arm(
    side: Side, posture_deg: tuple[float, ...], shake_rad: Vector, opening_rad: float = 0.0
) -> Joints:
    """`opening_rad` swings the forearm forwards, and `shake_rad` turns it about its own axes."""
    slope, inward, roll, bend, supination = map(radians, posture_deg)
    mirror = outwards(side)
    # The upper arm rises as the elbow opens, and the forearm turns by the difference.
    straightened = min((1 + _RISE_PER_OPENING) * opening_rad, bend)
    upper = from_yzx(opening_rad - slope - straightened, mirror * inward, -mirror * roll)
    forearm = _forearm(bend - straightened, mirror * (supination + roll), shake_rad)
    return {"upperarm": times(arm_of(side).body_to_parent, upper), **forearm}


@cache
def raised_hand(side: Side) -> Joints:
    return arm(side, _RAISED_HAND_DEG, ZERO)


def dip_rad(shake_rad: Vector) -> float:
    """How far a resting limb must rise, so that this does not sink it into what it lies on."""
    twist, down, sideways = shake_rad
    return max(down, 0.0) + _TWIST_TO_DROP * (abs(twist) + abs(sideways))


def resting_arm(side: Side, shake_rad: Vector, room_rad: float) -> Joints:
    return _forearm(room_rad - as_rotvec(local_at_rest("forearm", side))[1], 0.0, shake_rad)


def resting_leg(side: Side, shake_rad: Vector, room_rad: float) -> Joints:
    joints = _leg(side, room_rad, 0.0, 0.0)
    joints["thigh"] = times(joints["thigh"], from_rotvec(*shake_rad))
    return joints | _riding_hand(side, 2 * room_rad)


def stomp(side: Side, opening_rad: float) -> Joints:
    """The shin hangs and the foot stays level, so at 0 the whole sole is on the floor."""
    lift_rad = clipped(opening_rad, 0.0, _HIGHEST_KNEE_RAD)
    return _leg(side, lift_rad, 0.0, 0.0) | _riding_hand(side, 0.85 * lift_rad)


def swinging_shin(side: Side, swing_rad: float, knee_rad: float) -> Joints:
    """The knee is lifted for room, and the foot stays level."""
    return _leg(side, knee_rad, swing_rad, 0.0)


def toe_tap(side: Side, opening_rad: float) -> Joints:
    """The foot rolls on its heel, which lifts the ankle a little; hip and knee follow."""
    lift_rad = clipped(opening_rad, 0.0, _HIGHEST_TOE_RAD)
    seated_thigh, seated_shin = _seated_leg_m(side)
    reach = seated_thigh + seated_shin + _HEEL_FROM_ANKLE_M * (1 - rect(1, lift_rad))
    thigh_m, shin_m, reach_m = abs(seated_thigh), abs(seated_shin), abs(reach)
    at_hip = acos((thigh_m**2 + reach_m**2 - shin_m**2) / (2 * thigh_m * reach_m))
    thigh = rect(thigh_m, phase(reach) + at_hip)
    thigh_rad, shin_rad = phase(thigh / seated_thigh), phase((reach - thigh) / seated_shin)
    return _leg(side, thigh_rad, shin_rad, lift_rad) | _riding_hand(side, thigh_rad)


@cache
def _seated_leg_m(side: Side) -> tuple[complex, complex]:
    places = (seated()[f"{joint}_{side.name[0]}"][1] for joint in ("thigh", "shin", "foot"))
    hip, knee, ankle = (complex(place[0], place[2]) for place in places)
    return knee - hip, ankle - knee


def _leg(side: Side, thigh: float, shin: float, foot: float) -> Joints:
    """From each bone's rise from the seat, in rad."""
    return {
        "thigh": _raised("thigh", side, thigh),
        "shin": _raised("shin", side, shin - thigh),
        "foot": _raised("foot", side, foot - shin),
    }


def _riding_hand(side: Side, rise_rad: float) -> Joints:
    """The hand on a thigh rides with it."""
    return {"forearm": _raised("forearm", side, rise_rad)}


def _raised(joint: str, side: Side, rise_rad: float) -> Xyzw:
    return times(local_at_rest(joint, side), about_y(-rise_rad))


def _forearm(bend_rad: float, twist_rad: float, shake_rad: Vector) -> Joints:
    twist, down, sideways = shake_rad
    return elbow(times(about_y(-bend_rad), from_rotvec(0.0, down, sideways)), twist_rad + twist)
