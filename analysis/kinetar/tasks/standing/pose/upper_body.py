"""Completes the trunk, the head and the arms from the measured segments, within joint limits."""

import numpy as np
from scipy.spatial.transform import Rotation

from kinetar.arrays import Floats
from kinetar.recording import Side
from kinetar.rig.body import ARM, Segments, pitched, turned
from kinetar.rig.skeleton import joint_name

_RISING_LEAN_RAD = np.radians(35)
# These are the ranges from the neutral pose in degrees: of pitch, of sideways bend and of twist.
# They are generous, since they only guard against a sensor that slipped or was fitted wrongly.
_WAIST_DEG = ((-35, 50), (-25, 25), (-20, 20))
_BACK_DEG = ((-30, 50), (-30, 30), (-40, 40))
_NECK_DEG = ((-55, 60), (-40, 40), (-75, 75))
_ELBOW_DEG = ((-140, 10), (-25, 25), (-120, 120))
_WRIST_DEG = ((-30, 30), (-70, 70), (-15, 15))


def upper_body(measured: Segments, heading_rad: Floats, seated: Floats) -> Segments:
    """Return every segment above the legs.

    Args:
        measured: The measured segments in the room.
        heading_rad: The body's heading.
        seated: How far the person is seated, from 0 to 1. A trunk without a sensor leans between.
    """
    upright = turned(heading_rad)
    leaning = upright * pitched(_RISING_LEAN_RAD * np.sin(np.pi * seated))
    pelvis = measured.get("pelvis", measured.get("spine1", leaning))
    waist = _limited(pelvis, measured.get("spine1"), _WAIST_DEG)
    chest = _limited(waist, measured.get("chest"), _BACK_DEG)
    head = _limited(chest, measured.get("head"), _NECK_DEG)
    segments = {
        "pelvis": pelvis,
        "spine1": waist,
        "spine2": _halfway(waist, chest),
        "chest": chest,
        "neck": _halfway(chest, head),
        "head": head,
    }
    for side in Side:
        names = [joint_name(name, side) for name in ARM]
        upper, forearm, hand = (measured.get(name) for name in names)
        forearm = hand if forearm is None else forearm
        if upper is None:
            upper = upright
            if forearm is not None:
                # An elbow cannot bend backwards, so the upper arm goes back with the forearm.
                back_rad = (upright.inv() * forearm).as_euler("YXZ")[:, 0]
                upper *= pitched(np.where(back_rad < np.pi / 2, back_rad.clip(0), 0))
        forearm = _limited(upper, forearm, _ELBOW_DEG)
        arm = (upper, forearm, _limited(forearm, hand, _WRIST_DEG))
        segments |= dict(zip(names, arm, strict=True))
    return segments


def _limited(
    parent: Rotation, child: Rotation | None, ranges_deg: tuple[tuple[int, int], ...]
) -> Rotation:
    """Return `child` within `ranges_deg` of `parent`, or `parent` if there is no `child`."""
    if child is None:
        return parent
    low_rad, high_rad = np.radians(ranges_deg).T
    angles_rad = (parent.inv() * child).as_euler("YXZ").clip(low_rad, high_rad)
    return parent * Rotation.from_euler("YXZ", angles_rad)


def _halfway(first: Rotation, second: Rotation) -> Rotation:
    if first is second:
        return first
    return first * Rotation.from_rotvec((first.inv() * second).as_rotvec() / 2)
