"""Poses the fingers for a pinch, a fist or pointing.

The angles are those of the left hand, and are mirrored for the right.
"""

from functools import cache
from math import radians

from scipy.spatial.transform import Rotation

from kinetar.quaternions import Vector, about_x, about_y, about_z, clamp, multiply
from kinetar.recording import Side
from kinetar.rig.skeleton import Joints, rest_rotation, supination_sign

_FINGERS = ("index", "middle", "ring", "little")
# Each triple is the flexion of a finger's three joints, starting at the knuckle.
PINCHING_DEG, _SPREAD_DEG = (42.0, 44.0, 20.0), (-12.0, 0.0, 0.0)
CLENCHED_DEG, FLAT_DEG = (80.0, 95.0, 55.0), (-8.0, 0.0, 0.0)
_CURLED_DEG, _POINTING_DEG = (64.0, 76.0, 44.0), (8.0, 6.0, 4.0)
_OUT_OF_THE_WAY_DEG = (4.0, 10.0, 6.0)
# These give the thumb's first joint about z, y and x, and then the flexion of its other two.
THUMB_PINCHING_DEG = (-16.0, 31.0, 73.0, 9.0, 9.0)
THUMB_OVER_FIST_DEG = (-18.0, 22.0, 68.0, 33.0, 39.0)
THUMB_OUT_DEG = (-50.0, 8.0, 60.0, 0.0, 0.0)
_ASSUMED_THUMB_SHARE = 0.3
_MAX_THUMB_RAD = radians(55)
_THUMB_OUT_AT_RAD = radians(70)


def pinch(side: Side, index_rad: float, thumb_rad: float | None) -> Joints:
    """Return the finger joints of a pinch. With both angles at 0, the tips meet.

    Args:
        side: The hand to pose.
        index_rad: The opening of the index finger. Its tip turns by exactly this angle.
        thumb_rad: The opening of the thumb, or None to assume a share of the index finger's.
    """
    thumb_rad = _ASSUMED_THUMB_SHARE * index_rad if thumb_rad is None else thumb_rad
    joints = _fingers(side, ("index",), _opened_deg(PINCHING_DEG, _SPREAD_DEG, index_rad))
    joints |= _other_fingers(side, _OUT_OF_THE_WAY_DEG, THUMB_PINCHING_DEG)
    # The thumb swings about the same axis as the index finger, in the opposite direction.
    joints["thumb1"] = multiply(about_y(clamp(thumb_rad, 0.0, _MAX_THUMB_RAD)), joints["thumb1"])
    return joints


def fist(side: Side, opening_rad: float) -> Joints:
    """Return the finger joints of a fist on `side`, whose fingertips open by `opening_rad`."""
    joints = _fingers(side, _FINGERS, _opened_deg(CLENCHED_DEG, FLAT_DEG, opening_rad))
    # The thumb moves aside early, so that the fingers do not pass through it.
    share = clamp(opening_rad / _THUMB_OUT_AT_RAD, 0.0, 1.0)
    ends = zip(THUMB_OVER_FIST_DEG, THUMB_OUT_DEG, strict=True)
    return joints | _thumb(side, *[closed + share * (out - closed) for closed, out in ends])


@cache
def pointing_finger(side: Side) -> Joints:
    """Return the finger joints of a hand on `side` that points with its index finger."""
    index = _fingers(side, ("index",), _POINTING_DEG)
    return index | _other_fingers(side, _CURLED_DEG, THUMB_OVER_FIST_DEG)


@cache
def _other_fingers(side: Side, bends_deg: Vector, thumb_deg: tuple[float, ...]) -> Joints:
    return _fingers(side, _FINGERS[1:], bends_deg) | _thumb(side, *thumb_deg)


def _opened_deg(closed_deg: Vector, open_deg: Vector, opening_rad: float) -> Vector:
    share = clamp(opening_rad / radians(sum(closed_deg) - sum(open_deg)), 0.0, 1.0)
    (a, b, c), (x, y, z) = closed_deg, open_deg
    return a + share * (x - a), b + share * (y - b), c + share * (z - c)


def _fingers(side: Side, names: tuple[str, ...], bends_deg: Vector) -> Joints:
    """Bend the named fingers. They are spread when straight, and parallel when bent by 90°."""
    knuckle, middle, tip = [about_y(radians(bend_deg)) for bend_deg in bends_deg]
    joints: Joints = {}
    for first, second, third, spread_rad in _knuckles(side, names):
        joints[first] = multiply(about_z(spread_rad * (1 - bends_deg[0] / 90)), knuckle)
        joints[second], joints[third] = middle, tip
    return joints


@cache
def _knuckles(side: Side, names: tuple[str, ...]) -> list[tuple[str, str, str, float]]:
    """Return the names of each finger's three joints, and its spread at rest in rad."""
    rests = (Rotation.from_quat(rest_rotation(f"{name}1", side)) for name in names)
    return [
        (f"{name}1", f"{name}2", f"{name}3", float(rest.as_euler("ZYX")[0]))
        for name, rest in zip(names, rests, strict=True)
    ]


def _thumb(side: Side, *angles_deg: float) -> Joints:
    z, y, x, middle, tip = map(radians, angles_deg)
    mirror = -supination_sign(side)
    return {
        "thumb1": multiply(multiply(about_z(mirror * z), about_y(y)), about_x(mirror * x)),
        "thumb2": about_y(middle),
        "thumb3": about_y(tip),
    }
