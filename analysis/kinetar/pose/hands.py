"""The fingers: a pinch, a fist, and pointing. Angles are for the left hand, which is mirrored."""

import numpy as np
from scipy.spatial.transform import Rotation

from kinetar.arrays import Floats
from kinetar.pose.skeleton import Joints, local_at_rest, outwards
from kinetar.recording import Side

_FINGERS = ("index", "middle", "ring", "little")
# The bend of a finger's three joints, from the knuckle on.
_PINCHING_DEG, _SPREAD_DEG = np.array([42.0, 44, 20]), np.array([-12.0, 0, 0])
_CLENCHED_DEG, _FLAT_DEG = np.array([80.0, 95, 55]), np.array([-8.0, 0, 0])
_OUT_OF_THE_WAY_DEG = np.array([4.0, 10, 6])
# The thumb's first joint about z, y and x, then the bend of its other two.
_THUMB_PINCHING_DEG = np.array([-16.0, 31, 73, 9, 9])
_THUMB_OVER_FIST_DEG = np.array([-18.0, 22, 68, 33, 39])
_THUMB_OUT_DEG = np.array([-50.0, 8, 60, 0, 0])
_ASSUMED_THUMB_SHARE = 0.3
_WIDEST_THUMB_RAD = np.radians(55)


def pinch(side: Side, index_rad: Floats, thumb_rad: Floats | None) -> Joints:
    """At 0 the tips meet. The index finger's tip turns by its angle exactly."""
    thumb_rad = _ASSUMED_THUMB_SHARE * index_rad if thumb_rad is None else thumb_rad
    joints = _finger(side, "index", _unbent_deg(_PINCHING_DEG, _SPREAD_DEG, index_rad))
    for name in _FINGERS[1:]:
        joints |= _finger(side, name, _OUT_OF_THE_WAY_DEG)
    joints |= _thumb(side, _THUMB_PINCHING_DEG)
    # It swings the other way, about the same axis as the index finger.
    swing = Rotation.from_rotvec(np.outer(thumb_rad.clip(0, _WIDEST_THUMB_RAD), [0, 1, 0]))
    return joints | {"thumb1": swing * joints["thumb1"]}


def fist(side: Side, opening_rad: Floats) -> Joints:
    bends_deg = _unbent_deg(_CLENCHED_DEG, _FLAT_DEG, opening_rad)
    joints: Joints = {}
    for name in _FINGERS:
        joints |= _finger(side, name, bends_deg)
    # The thumb makes way before the fingers come.
    share = (opening_rad / np.radians(70)).clip(0, 1)[:, None]
    return joints | _thumb(
        side, _THUMB_OVER_FIST_DEG + share * (_THUMB_OUT_DEG - _THUMB_OVER_FIST_DEG)
    )


def pointing_finger(side: Side) -> Joints:
    joints = _finger(side, "index", np.array([8.0, 6, 4]))
    for name in _FINGERS[1:]:
        joints |= _finger(side, name, 0.8 * _CLENCHED_DEG)
    return joints | _thumb(side, _THUMB_OVER_FIST_DEG)


def _unbent_deg(shut_deg: Floats, open_deg: Floats, opening_rad: Floats) -> Floats:
    share = (np.degrees(opening_rad) / (shut_deg - open_deg).sum()).clip(0, 1)
    return np.asarray(shut_deg + share[:, None] * (open_deg - shut_deg))


def _finger(side: Side, name: str, bends_deg: Floats) -> Joints:
    """A straight finger keeps its spread."""
    spread_deg = local_at_rest(f"{name}1_{side.name[0]}").as_euler("ZYX", degrees=True)[0]
    knuckle, middle, tip = np.moveaxis(bends_deg, -1, 0)
    return {
        f"{name}1": _turn(spread_deg * (1 - knuckle / 90), knuckle, 0),
        f"{name}2": _turn(0, middle, 0),
        f"{name}3": _turn(0, tip, 0),
    }


def _thumb(side: Side, angles_deg: Floats) -> Joints:
    z, y, x, middle, tip = np.moveaxis(angles_deg, -1, 0)
    mirror = -outwards(side)
    return {
        "thumb1": _turn(mirror * z, y, mirror * x),
        "thumb2": _turn(0, middle, 0),
        "thumb3": _turn(0, tip, 0),
    }


def _turn(z_deg: Floats | float, y_deg: Floats | float, x_deg: Floats | float) -> Rotation:
    angles_deg = np.stack(np.broadcast_arrays(z_deg, y_deg, x_deg), axis=-1)
    return Rotation.from_euler("ZYX", angles_deg, degrees=True)
