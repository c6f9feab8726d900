"""Quaternion arithmetic on one rotation at a time, in plain floats.

A live batch has about three frames, and one call of scipy's `Rotation` costs as much as posing all
three with these functions. The tests compare each function with scipy.
"""

from math import asin, atan2, cos, hypot, sin

from scipy.spatial.transform import Rotation

from kinetar.arrays import Floats

Xyzw = tuple[float, float, float, float]
"""A unit quaternion, with the scalar last."""
Vector = tuple[float, float, float]

IDENTITY: Xyzw = (0.0, 0.0, 0.0, 1.0)
ZERO: Vector = (0.0, 0.0, 0.0)


def to_xyzw(rotation: Rotation) -> Xyzw:
    """Convert a single scipy `rotation` to plain floats."""
    x, y, z, w = rotation.as_quat().tolist()
    return x, y, z, w


def to_xyzw_list(rotations: Rotation) -> list[Xyzw]:
    """Convert a stack of scipy `rotations` to plain floats."""
    return list(map(tuple, rotations.as_quat().tolist()))


def to_vector(values: Floats) -> Vector:
    """Convert an array of three `values` to plain floats."""
    x, y, z = values.tolist()
    return x, y, z


def dot(a: Vector, b: Vector) -> float:
    """Return the dot product of `a` and `b`."""
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


def multiply(left: Xyzw, right: Xyzw) -> Xyzw:
    """Return the Hamilton product: the rotation that applies `right` first and then `left`."""
    a, b, c, d = left
    x, y, z, w = right
    return (
        d * x + a * w + b * z - c * y,
        d * y - a * z + b * w + c * x,
        d * z + a * y - b * x + c * w,
        d * w - a * x - b * y - c * z,
    )


def inverse(rotation: Xyzw) -> Xyzw:
    """Return the rotation that undoes `rotation`."""
    x, y, z, w = rotation
    return -x, -y, -z, w


def rotate(rotation: Xyzw, vector: Vector) -> Vector:
    """Apply `rotation` to `vector`."""
    return multiply(multiply(rotation, (*vector, 0.0)), inverse(rotation))[:3]


def about_x(angle_rad: float) -> Xyzw:
    """Return the rotation by `angle_rad` about the x axis."""
    return sin(angle_rad / 2), 0.0, 0.0, cos(angle_rad / 2)


def about_y(angle_rad: float) -> Xyzw:
    """Return the rotation by `angle_rad` about the y axis."""
    return 0.0, sin(angle_rad / 2), 0.0, cos(angle_rad / 2)


def about_z(angle_rad: float) -> Xyzw:
    """Return the rotation by `angle_rad` about the z axis."""
    return 0.0, 0.0, sin(angle_rad / 2), cos(angle_rad / 2)


def from_rotvec(x: float, y: float, z: float) -> Xyzw:
    """Return the rotation about the vector (`x`, `y`, `z`) by its length in rad."""
    angle_rad = hypot(x, y, z)
    scale = sin(angle_rad / 2) / angle_rad if angle_rad else 0.0
    return x * scale, y * scale, z * scale, cos(angle_rad / 2)


def as_rotvec(rotation: Xyzw) -> Vector:
    """Return the axis of `rotation`, scaled by its angle of at most π rad."""
    x, y, z, w = rotation
    size = hypot(x, y, z)
    scale = (2.0 if w >= 0 else -2.0) * atan2(size, abs(w)) / size if size else 0.0
    return x * scale, y * scale, z * scale


def from_yzx(y_rad: float, z_rad: float, x_rad: float) -> Xyzw:
    """Return the rotation with the intrinsic Euler angles `y_rad`, then `z_rad`, then `x_rad`."""
    sy, cy, sz, cz = sin(y_rad / 2), cos(y_rad / 2), sin(z_rad / 2), cos(z_rad / 2)
    sx, cx = sin(x_rad / 2), cos(x_rad / 2)
    x, y, z, w = sy * sz, sy * cz, cy * sz, cy * cz
    return x * cx + w * sx, y * cx + z * sx, z * cx - y * sx, w * cx - x * sx


def as_yzx(rotation: Xyzw) -> Vector:
    """Return the intrinsic Euler angles of `rotation` about y, z and x, in rad."""
    x, y, z, w = rotation
    return (
        atan2(w * y - x * z, 0.5 - y * y - z * z),
        asin(clamp(2 * (x * y + w * z), -1.0, 1.0)),
        atan2(w * x - y * z, 0.5 - x * x - z * z),
    )


def clamp(value: float, low: float, high: float) -> float:
    """Limit `value` to the range from `low` to `high`. NaN gives `low`."""
    return high if value > high else value if value > low else low
