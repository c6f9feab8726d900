"""Adjusts measured joint angles so that the avatar's digits meet, and do not pass through.

The same angles put the fingertips of two different hands in different places, so copying them
would leave a pinch open or crossed. Each adjustment moves the digits along a path of poses, and
stops at the first one that has the required distance.
"""

from functools import cache

import numpy as np

from kinetar.arrays import Floats, unit
from kinetar.rig import hands
from kinetar.rig.digits import SPREAD, avatar_digits_m, finger_deg

_PINCHED_RAD = np.radians([hands.THUMB_PINCHING_DEG, finger_deg(hands.PINCHING_DEG, -2)])
_WIDE_RAD = np.radians([(-75, 25, 65, -10, -15), finger_deg((-20, 0, 0), -4)])
_THUMB_OUT_RAD = np.radians(hands.THUMB_OUT_DEG)
# The avatar's fingertips part by this much for each palm length that the tracked ones do. That is
# less than its palm's length, since its fingers are short for its palm.
_GAP_M_PER_PALM = 0.08
# The axes of two digits that touch lie this far apart.
_TOUCHING_M = 0.016
_PARTED_M = 0.025
_SHARES = np.linspace(0, 1, 7)


def with_pinch_gap(pose_rad: Floats, gap: Floats) -> Floats:
    """Part the tips of thumb and index finger in proportion to `gap`, so that they meet at 0.

    Args:
        pose_rad: The measured poses, in the form of `rig.digits`.
        gap: The tracked tips' distance beyond that of a contact, in palm lengths.
    """
    # The measured pose may have the two digits crossed, so it is first opened until they are not.
    widening = _path(pose_rad[:, :2], _WIDE_RAD)
    parted_m = _thumb_to_index_m(widening) @ _parting_direction()
    parted = _first_reaching(widening, parted_m, np.full(len(gap), _PARTED_M))
    path = np.concatenate([_path(_PINCHED_RAD, parted), _path(parted, _WIDE_RAD)], axis=1)
    distance_m = np.linalg.norm(_thumb_to_index_m(path), axis=-1)
    pinching = _first_reaching(path, distance_m - distance_m[:, :1], _GAP_M_PER_PALM * gap)
    return np.concatenate([pinching, pose_rad[:, 2:]], axis=1)


def with_thumb_clear(pose_rad: Floats, fingers: slice) -> Floats:
    """Move the thumb aside just far enough to clear the `fingers`, which are rows of the pose."""
    digits = avatar_digits_m()
    path = _path(pose_rad[:, :1], _THUMB_OUT_RAD)
    thumb_m = _with_midpoints(digits[:1].points(path)[:, :, 0, 1:])
    fingers_m = _with_midpoints(digits[fingers].points(pose_rad[:, fingers]))
    fingers_m = fingers_m.reshape(len(pose_rad), 1, -1, 3)
    squared_m2 = (
        (thumb_m**2).sum(axis=-1)[..., None]
        + (fingers_m**2).sum(axis=-1)[:, :, None]
        - 2 * thumb_m @ fingers_m.swapaxes(2, 3)
    )
    clearance_m = np.sqrt(squared_m2.min(axis=(2, 3)).clip(0))
    thumb = _first_reaching(path, clearance_m, np.full(len(path), _TOUCHING_M))
    return np.concatenate([thumb, pose_rad[:, 1:]], axis=1)


def with_fingers_in_order(pose_rad: Floats) -> Floats:
    """Keep each finger from leaning into its neighbour on the thumb's side."""
    ordered = pose_rad.copy()
    ordered[:, 1:, SPREAD] = np.maximum.accumulate(pose_rad[:, 1:, SPREAD], axis=1)
    return ordered


def _thumb_to_index_m(pinch_rad: Floats) -> Floats:
    """Return the vector between the tips, for poses of only the thumb and the index finger."""
    tips_m = avatar_digits_m()[:2].points(pinch_rad)[..., -1, :]
    return np.asarray(tips_m[..., 1, :] - tips_m[..., 0, :])


@cache
def _parting_direction() -> Floats:
    """Return the direction from the thumb's tip to the index finger's in a slightly open pinch."""
    return unit(_thumb_to_index_m(_PINCHED_RAD + 0.1 * (_WIDE_RAD - _PINCHED_RAD)))


def _path(start_rad: Floats, end_rad: Floats) -> Floats:
    """Return evenly spaced poses between two, of shape (frames, poses, digits, 5)."""
    start, end = np.broadcast_arrays(start_rad, end_rad)
    return np.asarray(start[:, None] + _SHARES[:, None, None] * (end - start)[:, None])


def _first_reaching(path: Floats, distance_m: Floats, required_m: Floats) -> Floats:
    """Return the pose at which each path first has the required distance, or else its last."""
    frames, reached = np.arange(len(path)), distance_m >= required_m[:, None]
    reached[:, -1] = True
    after = reached.argmax(axis=1).clip(1)
    low_m, high_m = distance_m[frames, after - 1], distance_m[frames, after]
    share = ((required_m - low_m) / np.maximum(high_m - low_m, 1e-9)).clip(0, 1)
    share[reached[:, 0]] = 0
    low, high = path[frames, after - 1], path[frames, after]
    return np.asarray(low + share[:, None, None] * (high - low))


def _with_midpoints(points: Floats) -> Floats:
    return np.concatenate([points, (points[..., 1:, :] + points[..., :-1, :]) / 2], axis=-2)
