"""The arm and the leg in each task but turning. Angles above the horizontal are positive."""

import numpy as np
from scipy.ndimage import maximum_filter1d
from scipy.spatial.transform import Rotation

from kinetar.arrays import Floats
from kinetar.pose.skeleton import (
    TWIST_BONES,
    Joints,
    arm_of,
    local_at_rest,
    outwards,
    pointing,
    seated,
)
from kinetar.recording import Side
from kinetar.results import FRAME_RATE_HZ

# The upper arm's slope, its turn and its roll towards the body, the elbow's bend, and supination.
RAISED_HAND_DEG = (-62.0, -4.0, 8.0, 100.0, 10.0)
OUTSTRETCHED_DEG = (-6.0, 0.0, 0.0, 4.0, 0.0)
AT_THE_NOSE_DEG = (-38.0, -2.0, 36.0, 131.0, 81.0)
_HEEL_FROM_ANKLE_M = -0.024 - 0.039j
"""Forwards, and upwards as the imaginary part: the centre of the curve that a heel rolls on."""
_HIGHEST_TOE_RAD, _HIGHEST_KNEE_RAD = np.radians([45, 40])
_RISE_PER_OPENING = 0.28
_TWIST_TO_DROP = 0.25  # Of a hand's edge or a foot, against that of a dip by the same angle.


def arm(
    side: Side,
    posture_deg: tuple[float, ...],
    *,
    opening_rad: Floats | float = 0.0,
    shake_rad: Floats | None = None,
) -> Joints:
    """`opening_rad` swings the forearm forwards, and `shake_rad` turns it about its own axes."""
    slope, inward, roll, bend, supination = np.radians(posture_deg)
    mirror = outwards(side)
    # The upper arm rises as the elbow opens, and the forearm turns by the difference.
    straightened = np.minimum((1 + _RISE_PER_OPENING) * opening_rad, bend)
    upper = pointing(
        slope + straightened - opening_rad, np.array(mirror * inward), np.array(-mirror * roll)
    )
    forearm = _forearm(bend - straightened, mirror * (supination + roll), shake_rad)
    return {"upperarm": arm_of(side).body_to_parent * upper, **forearm}


def resting_arm(side: Side, shake_rad: Floats) -> Joints:
    """The hand rises by as much as its shaking would sink it into the thigh."""
    bend = -local_at_rest(f"forearm_{side.name[0]}").as_rotvec()[1]
    return _forearm(bend + _room_rad(shake_rad), 0.0, shake_rad)


def resting_leg(side: Side, shake_rad: Floats) -> Joints:
    room_rad = _room_rad(shake_rad)
    joints = _leg(side, room_rad, 0 * room_rad, 0 * room_rad, hand_rad=2 * room_rad)
    return joints | {"thigh": joints["thigh"] * Rotation.from_rotvec(shake_rad)}


def stomp(side: Side, opening_rad: Floats) -> Joints:
    """The shin hangs and the foot stays level, so at 0 the whole sole is on the floor."""
    lift_rad = opening_rad.clip(0, _HIGHEST_KNEE_RAD)
    return _leg(side, lift_rad, 0 * lift_rad, 0 * lift_rad, hand_rad=0.85 * lift_rad)


def swinging_shin(side: Side, swing_rad: Floats, knee_rad: Floats) -> Joints:
    """The knee is lifted for room, and the foot stays level."""
    joints = _leg(side, knee_rad, swing_rad, 0 * swing_rad, hand_rad=0 * swing_rad)
    return {name: joints[name] for name in ("thigh", "shin", "foot")}


def toe_tap(side: Side, opening_rad: Floats) -> Joints:
    """The foot rolls on its heel, which lifts the ankle a little; hip and knee follow."""
    lift_rad = opening_rad.clip(0, _HIGHEST_TOE_RAD)
    places = (seated()[f"{joint}_{side.name[0]}"][1] for joint in ("thigh", "shin", "foot"))
    hip, knee, ankle = (complex(place[0], place[2]) for place in places)
    reach = ankle + _HEEL_FROM_ANKLE_M * (1 - np.exp(1j * lift_rad)) - hip
    thigh_m, shin_m = abs(knee - hip), abs(ankle - knee)
    at_hip = np.arccos(
        (thigh_m**2 + np.abs(reach) ** 2 - shin_m**2) / (2 * thigh_m * np.abs(reach))
    )
    thigh = thigh_m * np.exp(1j * (np.angle(reach) + at_hip))
    thigh_rad, shin_rad = np.angle(thigh / (knee - hip)), np.angle((reach - thigh) / (ankle - knee))
    return _leg(side, thigh_rad, shin_rad, lift_rad, hand_rad=thigh_rad)


def _leg(side: Side, thigh: Floats, shin: Floats, foot: Floats, *, hand_rad: Floats) -> Joints:
    """Each bone's rise from the seat, in rad. The hand on that thigh rides with it."""
    rises = {"thigh": thigh, "shin": shin - thigh, "foot": foot - shin, "forearm": hand_rad}
    return {
        joint: local_at_rest(f"{joint}_{side.name[0]}") * _about([0, -1, 0], angle_rad)
        for joint, angle_rad in rises.items()
    }


def _forearm(
    bend_rad: Floats | float, twist_rad: Floats | float, shake_rad: Floats | None
) -> Joints:
    elbow = _about([0, -1, 0], bend_rad)
    if shake_rad is not None:
        elbow = elbow * Rotation.from_rotvec(shake_rad * [0, 1, 1])
        twist_rad = twist_rad + shake_rad[:, 0]
    twist = _about([1 / TWIST_BONES, 0, 0], twist_rad)
    return {"forearm": elbow, **{f"forearm_twist{n + 1}": twist for n in range(TWIST_BONES)}}


def _room_rad(shake_rad: Floats) -> Floats:
    """The deepest dip of the last second, so that it stays steady through a tremor."""
    dips = shake_rad[:, 1].clip(0) + _TWIST_TO_DROP * np.abs(shake_rad[:, [0, 2]]).sum(axis=1)
    size = FRAME_RATE_HZ + 1
    return np.asarray(maximum_filter1d(dips, size, origin=size // 2, mode="nearest"))


def _about(axis: list[float], angle_rad: Floats | float) -> Rotation:
    return Rotation.from_rotvec(np.multiply.outer(angle_rad, axis))
