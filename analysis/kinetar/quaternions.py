"""One rotation at a time, in plain floats.

A live batch has three frames, and one call of scipy's `Rotation` costs as much as posing them all.
"""

from math import asin, atan2, cos, hypot, sin

from scipy.spatial.transform import Rotation

from kinetar.arrays import Floats

Xyzw = tuple[float, float, float, float]
Vector = tuple[float, float, float]

UNTURNED: Xyzw = (0.0, 0.0, 0.0, 1.0)
ZERO: Vector = (0.0, 0.0, 0.0)


def plain(rotation: Rotation) -> Xyzw:
    x, y, z, w = rotation.as_quat().tolist()
    return x, y, z, w


def each_plain(rotations: Rotation) -> list[Xyzw]:
    return list(map(tuple, rotations.as_quat().tolist()))


def vector(values: Floats) -> Vector:
    x, y, z = values.tolist()
    return x, y, z


def dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


def times(first: Xyzw, second: Xyzw) -> Xyzw:
    a, b, c, d = first
    x, y, z, w = second
    return (
        d * x + a * w + b * z - c * y,
        d * y - a * z + b * w + c * x,
        d * z + a * y - b * x + c * w,
        d * w - a * x - b * y - c * z,
    )


def inverse(rotation: Xyzw) -> Xyzw:
    x, y, z, w = rotation
    return -x, -y, -z, w


def applied(rotation: Xyzw, to: Vector) -> Vector:
    return times(times(rotation, (*to, 0.0)), inverse(rotation))[:3]


def about_x(angle_rad: float) -> Xyzw:
    return sin(angle_rad / 2), 0.0, 0.0, cos(angle_rad / 2)


def about_y(angle_rad: float) -> Xyzw:
    return 0.0, sin(angle_rad / 2), 0.0, cos(angle_rad / 2)


def about_z(angle_rad: float) -> Xyzw:
    return 0.0, 0.0, sin(angle_rad / 2), cos(angle_rad / 2)


def from_rotvec(x: float, y: float, z: float) -> Xyzw:
    angle_rad = hypot(x, y, z)
    scale = sin(angle_rad / 2) / angle_rad if angle_rad else 0.0
    return x * scale, y * scale, z * scale, cos(angle_rad / 2)


def as_rotvec(rotation: Xyzw) -> Vector:
    x, y, z, w = rotation
    size = hypot(x, y, z)
    scale = (2.0 if w >= 0 else -2.0) * atan2(size, abs(w)) / size if size else 0.0
    return x * scale, y * scale, z * scale


def from_yzx(y_rad: float, z_rad: float, x_rad: float) -> Xyzw:
    """Turns about the moving axes, in that order."""
    sy, cy, sz, cz = sin(y_rad / 2), cos(y_rad / 2), sin(z_rad / 2), cos(z_rad / 2)
    sx, cx = sin(x_rad / 2), cos(x_rad / 2)
    x, y, z, w = sy * sz, sy * cz, cy * sz, cy * cz
    return x * cx + w * sx, y * cx + z * sx, z * cx - y * sx, w * cx - x * sx


def as_yzx(rotation: Xyzw) -> Vector:
    x, y, z, w = rotation
    return (
        atan2(w * y - x * z, 0.5 - y * y - z * z),
        asin(clipped(2 * (x * y + w * z), -1.0, 1.0)),
        atan2(w * x - y * z, 0.5 - x * x - z * z),
    )


def clipped(value: float, low: float, high: float) -> float:
    """NaN gives `low`."""
    return high if value > high else value if value > low else low
