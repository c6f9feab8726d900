"""From the hand's orientation to the rotations of the avatar's joints."""

import numpy as np
from scipy.spatial.transform import Rotation

from kinetar.arrays import Floats, Mask
from kinetar.orientation.motion import continuous
from kinetar.pose.lap import lowest_upper_slope_rad
from kinetar.pose.mounting import TWIST_CENTRE_RAD, Mounting
from kinetar.pose.skeleton import TWIST_BONES, about, arm_of, outwards, pointing
from kinetar.recording import Placement
from kinetar.results import Animation

HEADING_MEMORY_S = 5.0
"""The forearm's mean direction over about this long is "ahead", so no heading drifts."""

_RAISED_UPPER_SLOPE_RAD = np.radians(-20)
_FULL_LIFT_RAD = np.radians(25)
_MOST_FLEXION_RAD = np.radians(145)
_NEARLY_STRAIGHT_RAD = np.radians([10, 40])


def retarget(
    mounting: Mounting,
    hand: Rotation,
    ahead: Floats,
    *,
    placement: Placement,
    upper_direction: Floats | None,
    missing: Mask,
    first_frame: int = 0,
) -> Animation:
    """One frame for each `hand`. It, `ahead` and `upper_direction` are in one upright world."""
    side, arm = mounting.side, arm_of(mounting.side)
    facing = Rotation.from_quat(about(2, -np.arctan2(ahead[:, 1], ahead[:, 0])))
    dip, sideways, roll = (facing * hand).as_euler("YZX", suppress_warnings=True).T
    slope = _wrapped(-dip, np.radians(45))
    supination = _wrapped(outwards(side) * roll, TWIST_CENTRE_RAD)
    twist = outwards(side) * supination

    lowest = lowest_upper_slope_rad(slope, supination)
    hinge_roll = np.full(len(slope), arm.seated_roll_rad)
    if upper_direction is None:
        # As the forearm rises from its rest, the upper arm follows it to the front.
        seated = np.maximum(lowest, arm.seated_upper_slope_rad)
        lifted = _smoothstep((slope - mounting.resting_slope_rad) / _FULL_LIFT_RAD)
        flexion = slope - (seated + lifted * (_RAISED_UPPER_SLOPE_RAD - seated))
    else:
        seen = pointing(slope, sideways, hinge_roll).inv().apply(facing.apply(upper_direction))
        flexion = np.arctan2(np.hypot(seen[:, 1], seen[:, 2].clip(max=0)), seen[:, 0])
        # A nearly straight elbow says nothing about where its hinge lies.
        bent = _smoothstep((flexion - _NEARLY_STRAIGHT_RAD[0]) / np.ptp(_NEARLY_STRAIGHT_RAD))
        hinge_roll += bent * np.arctan2(seen[:, 1], np.abs(seen[:, 2]))
    slope = np.maximum(slope, lowest)
    flexion = flexion.clip(0, np.minimum(slope - lowest, _MOST_FLEXION_RAD))

    forearm = pointing(slope, sideways, hinge_roll)
    upper = arm.body_to_parent * forearm * Rotation.from_quat(about(1, flexion))
    twist_bone = about(0, (twist - hinge_roll) / TWIST_BONES)
    joints = [continuous(upper.as_quat()), about(1, -flexion), *[twist_bone] * TWIST_BONES]
    return Animation(
        side=side,
        joints=arm.joints,
        rotations_xyzw=np.stack(joints, axis=1).astype(np.float32),
        angle_deg=np.where(missing, np.nan, np.degrees(supination)).astype(np.float32),
        measured=(placement,) if upper_direction is None else (placement, Placement.UPPERARM),
        first_frame=first_frame,
    )


def _wrapped(angle_rad: Floats, centre_rad: float) -> Floats:
    return (angle_rad - centre_rad + np.pi) % (2 * np.pi) + centre_rad - np.pi


def _smoothstep(share: Floats) -> Floats:
    share = share.clip(0, 1)
    return share * share * (3 - 2 * share)
