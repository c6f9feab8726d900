"""From the hand's orientation to the rotations of the avatar's joints."""

from math import atan2, hypot, pi, radians
from typing import Final

from kinetar.pose.lap import lowest_upper_slope_rad
from kinetar.pose.mounting import TWIST_CENTRE_RAD, Mounting
from kinetar.pose.skeleton import Joints, arm_of, elbow, outwards
from kinetar.quaternions import (
    Vector,
    Xyzw,
    about_y,
    applied,
    as_yzx,
    clipped,
    from_yzx,
    inverse,
    times,
)

HEADING_MEMORY_S: Final = 5.0
"""The forearm's mean direction over about this long is "ahead", so no heading drifts."""

_SLOPE_CENTRE_RAD: Final = radians(45)
_RAISED_UPPER_SLOPE_RAD: Final = radians(-20)
_FULL_LIFT_RAD: Final = radians(25)
_MOST_FLEXION_RAD: Final = radians(145)
_STRAIGHT_RAD: Final = radians(10)
_BENT_RAD: Final = radians(40)


def retarget(
    mounting: Mounting, hand: Xyzw, upper_direction: Vector | None
) -> tuple[Joints, float]:
    """The joints and the supination in rad. Both inputs are in an upright world, faced along x."""
    arm, mirror = arm_of(mounting.side), outwards(mounting.side)
    dip, sideways, roll = as_yzx(hand)
    slope = _wrapped(-dip, _SLOPE_CENTRE_RAD)
    supination = _wrapped(mirror * roll, TWIST_CENTRE_RAD)

    lowest = lowest_upper_slope_rad(slope, supination)
    hinge_roll = arm.seated_roll_rad
    if upper_direction is None:
        # As the forearm rises from its rest, the upper arm follows it to the front.
        seated = max(lowest, arm.seated_upper_slope_rad)
        lifted = _smoothstep((slope - mounting.resting_slope_rad) / _FULL_LIFT_RAD)
        flexion = slope - (seated + lifted * (_RAISED_UPPER_SLOPE_RAD - seated))
    else:
        x, y, z = applied(inverse(from_yzx(-slope, sideways, hinge_roll)), upper_direction)
        flexion = atan2(hypot(y, min(z, 0)), x)
        # A nearly straight elbow says nothing about where its hinge lies.
        bent = _smoothstep((flexion - _STRAIGHT_RAD) / (_BENT_RAD - _STRAIGHT_RAD))
        hinge_roll += bent * atan2(y, abs(z))
    slope = max(slope, lowest)
    flexion = clipped(flexion, 0.0, min(slope - lowest, _MOST_FLEXION_RAD))

    hinge = about_y(-flexion)
    upper = times(times(arm.body_to_parent, from_yzx(-slope, sideways, hinge_roll)), inverse(hinge))
    return {"upperarm": upper, **elbow(hinge, mirror * supination - hinge_roll)}, supination


def _wrapped(angle_rad: float, centre_rad: float) -> float:
    return (angle_rad - centre_rad + pi) % (2 * pi) + centre_rad - pi


def _smoothstep(share: float) -> float:
    share = clipped(share, 0.0, 1.0)
    return share * share * (3 - 2 * share)
