"""The fingers: a pinch, a fist, and pointing. Angles are for the left hand, which is mirrored."""

from functools import cache
from math import radians

from scipy.spatial.transform import Rotation

from kinetar.pose.skeleton import Joints, local_at_rest, outwards
from kinetar.quaternions import Vector, about_x, about_y, about_z, clipped, times
from kinetar.recording import Side

_FINGERS = ("index", "middle", "ring", "little")
# The bend of a finger's three joints, from the knuckle on.
_PINCHING_DEG, _SPREAD_DEG = (42.0, 44.0, 20.0), (-12.0, 0.0, 0.0)
_CLENCHED_DEG, _FLAT_DEG = (80.0, 95.0, 55.0), (-8.0, 0.0, 0.0)
_CURLED_DEG, _POINTING_DEG = (64.0, 76.0, 44.0), (8.0, 6.0, 4.0)
_OUT_OF_THE_WAY_DEG = (4.0, 10.0, 6.0)
# The thumb's first joint about z, y and x, then the bend of its other two.
_THUMB_PINCHING_DEG = (-16.0, 31.0, 73.0, 9.0, 9.0)
_THUMB_OVER_FIST_DEG = (-18.0, 22.0, 68.0, 33.0, 39.0)
_THUMB_OUT_DEG = (-50.0, 8.0, 60.0, 0.0, 0.0)
_ASSUMED_THUMB_SHARE = 0.3
_WIDEST_THUMB_RAD = radians(55)
_THUMB_OUT_AT_RAD = radians(70)


def pinch(side: Side, index_rad: float, thumb_rad: float | None) -> Joints:
    """At 0 the tips meet. The index finger's tip turns by its angle exactly."""
    thumb_rad = _ASSUMED_THUMB_SHARE * index_rad if thumb_rad is None else thumb_rad
    joints = _fingers(side, ("index",), _unbent_deg(_PINCHING_DEG, _SPREAD_DEG, index_rad))
    joints |= _beside_the_index(side, _OUT_OF_THE_WAY_DEG, _THUMB_PINCHING_DEG)
    # It swings the other way, about the same axis as the index finger.
    joints["thumb1"] = times(about_y(clipped(thumb_rad, 0.0, _WIDEST_THUMB_RAD)), joints["thumb1"])
    return joints


def fist(side: Side, opening_rad: float) -> Joints:
    joints = _fingers(side, _FINGERS, _unbent_deg(_CLENCHED_DEG, _FLAT_DEG, opening_rad))
    # The thumb makes way before the fingers come.
    share = clipped(opening_rad / _THUMB_OUT_AT_RAD, 0.0, 1.0)
    ends = zip(_THUMB_OVER_FIST_DEG, _THUMB_OUT_DEG, strict=True)
    return joints | _thumb(side, *[shut + share * (out - shut) for shut, out in ends])


@cache
def pointing_finger(side: Side) -> Joints:
    index = _fingers(side, ("index",), _POINTING_DEG)
    return index | _beside_the_index(side, _CURLED_DEG, _THUMB_OVER_FIST_DEG)


@cache
def _beside_the_index(side: Side, bends_deg: Vector, thumb_deg: tuple[float, ...]) -> Joints:
    return _fingers(side, _FINGERS[1:], bends_deg) | _thumb(side, *thumb_deg)


def _unbent_deg(shut_deg: Vector, open_deg: Vector, opening_rad: float) -> Vector:
    share = clipped(opening_rad / radians(sum(shut_deg) - sum(open_deg)), 0.0, 1.0)
    (a, b, c), (x, y, z) = shut_deg, open_deg
    return a + share * (x - a), b + share * (y - b), c + share * (z - c)


def _fingers(side: Side, names: tuple[str, ...], bends_deg: Vector) -> Joints:
    """A straight finger keeps its spread."""
    knuckle, middle, tip = [about_y(radians(bend_deg)) for bend_deg in bends_deg]
    joints: Joints = {}
    for first, second, third, spread_rad in _knuckles(side, names):
        joints[first] = times(about_z(spread_rad * (1 - bends_deg[0] / 90)), knuckle)
        joints[second], joints[third] = middle, tip
    return joints


@cache
def _knuckles(side: Side, names: tuple[str, ...]) -> list[tuple[str, str, str, float]]:
    """Each finger's joints, and its spread at rest."""
    rests = (Rotation.from_quat(local_at_rest(f"{name}1", side)) for name in names)
    return [
        (f"{name}1", f"{name}2", f"{name}3", float(rest.as_euler("ZYX")[0]))
        for name, rest in zip(names, rests, strict=True)
    ]


def _thumb(side: Side, *angles_deg: float) -> Joints:
    z, y, x, middle, tip = map(radians, angles_deg)
    mirror = -outwards(side)
    return {
        "thumb1": times(times(about_z(mirror * z), about_y(y)), about_x(mirror * x)),
        "thumb2": about_y(middle),
        "thumb3": about_y(tip),
    }
