"""Retargets a measured hand orientation to the joints of the avatar's arm."""

from math import atan2, hypot, pi, radians
from typing import Final

from kinetar.pose.frames import Frame
from kinetar.quaternions import (
    Vector,
    Xyzw,
    about_y,
    as_yzx,
    clamp,
    from_yzx,
    inverse,
    multiply,
    rotate,
)
from kinetar.rig.skeleton import arm_of, elbow, supination_sign
from kinetar.tasks.turning.mounting import TWIST_CENTRE_RAD, Mounting
from kinetar.tasks.turning.thigh_collision import min_upper_arm_slope_rad

_SLOPE_CENTRE_RAD: Final = radians(45)
_RAISED_UPPER_SLOPE_RAD: Final = radians(-20)
_FULL_LIFT_RAD: Final = radians(25)
_MAX_FLEXION_RAD: Final = radians(145)
_STRAIGHT_RAD: Final = radians(10)
_BENT_RAD: Final = radians(40)


def retarget(mounting: Mounting, hand: Xyzw, upper_direction: Vector | None) -> Frame:
    """Return the arm's joints and the supination in rad.

    Args:
        mounting: The side, and the forearm's slope at rest.
        hand: The hand's orientation in the body's frame.
        upper_direction: The unit vector from the shoulder to the elbow in the body's frame, or
            None to infer the upper arm from the forearm.
    """
    arm, mirror = arm_of(mounting.side), supination_sign(mounting.side)
    dip, sideways, roll = as_yzx(hand)
    slope = _wrapped(-dip, _SLOPE_CENTRE_RAD)
    supination = _wrapped(mirror * roll, TWIST_CENTRE_RAD)

    lowest = min_upper_arm_slope_rad(slope, supination)
    hinge_roll = arm.seated_roll_rad
    if upper_direction is None:
        # As the forearm rises from its rest, the upper arm follows it to the front.
        seated = max(lowest, arm.seated_upper_slope_rad)
        lifted = _smoothstep((slope - mounting.resting_slope_rad) / _FULL_LIFT_RAD)
        flexion = slope - (seated + lifted * (_RAISED_UPPER_SLOPE_RAD - seated))
    else:
        x, y, z = rotate(inverse(from_yzx(-slope, sideways, hinge_roll)), upper_direction)
        flexion = atan2(hypot(y, min(z, 0)), x)
        # A nearly straight elbow does not show the direction of its hinge axis.
        bent = _smoothstep((flexion - _STRAIGHT_RAD) / (_BENT_RAD - _STRAIGHT_RAD))
        hinge_roll += bent * atan2(y, abs(z))
    slope = max(slope, lowest)
    flexion = clamp(flexion, 0.0, min(slope - lowest, _MAX_FLEXION_RAD))

    hinge = about_y(-flexion)
    upper = multiply(
        multiply(arm.body_to_parent, from_yzx(-slope, sideways, hinge_roll)), inverse(hinge)
    )
    return {"upperarm": upper, **elbow(hinge, mirror * supination - hinge_roll)}, supination


def _wrapped(angle_rad: float, centre_rad: float) -> float:
    """Return the equivalent angle within π of the centre."""
    return (angle_rad - centre_rad + pi) % (2 * pi) + centre_rad - pi


def _smoothstep(share: float) -> float:
    share = clamp(share, 0.0, 1.0)
    return share * share * (3 - 2 * share)
