"""Angles that are followed frame by frame, without looking ahead."""

from math import inf

from scipy.signal import butter

from kinetar.quaternions import ZERO, Vector, Xyzw, as_rotvec, inverse, times
from kinetar.results import FRAME_RATE_HZ

_HIGH_PASS = {hz: butter(2, hz, "high", fs=FRAME_RATE_HZ, output="sos")[0] for hz in (0.5, 2.0)}


class Turned:
    """The sum of the turns from frame to frame, in the sensor's axes."""

    def __init__(self) -> None:
        self._before: Xyzw | None = None
        self._sum_rad = ZERO

    def follow(self, orientation: Xyzw) -> Vector:
        a, b, c = as_rotvec(times(inverse(self._before or orientation), orientation))
        x, y, z = self._sum_rad
        self._before, self._sum_rad = orientation, (x + a, y + b, z + c)
        return self._sum_rad


class QuickPart:
    """A second-order high-pass filter."""

    def __init__(self, lowest_hz: float) -> None:
        self._gain, _, _, _, self._a1, self._a2 = _HIGH_PASS[lowest_hz].tolist()
        self._last = self._second_last = ZERO

    def follow(self, turned_rad: Vector) -> Vector:
        (x, y, z), (x1, y1, z1), (x2, y2, z2) = turned_rad, self._last, self._second_last
        gain, a1, a2 = self._gain, self._a1, self._a2
        x, y, z = x - a1 * x1 - a2 * x2, y - a1 * y1 - a2 * y2, z - a1 * z1 - a2 * z2
        self._last, self._second_last = (x, y, z), self._last
        return gain * (x - 2 * x1 + x2), gain * (y - 2 * y1 + y2), gain * (z - 2 * z1 + z2)


class Opening:
    """How far a hinge and a thumb are open since the last contact: `angles.opening_rad`, live."""

    def __init__(self, least_stroke_rad: float, at_start_rad: float) -> None:
        self._least_rad, self._at_start_rad = least_stroke_rad, at_start_rad
        self._shut: tuple[float, float] | None = None
        self._low, self._high_rad = (inf, 0.0), -inf
        self._direction = 0

    def follow(self, angle_rad: float, thumb_rad: float) -> tuple[float, float]:
        self._shut = self._shut or (angle_rad - self._at_start_rad, thumb_rad)
        self._high_rad = max(self._high_rad, angle_rad)
        if self._direction >= 0 and self._high_rad - angle_rad >= self._least_rad:
            self._direction, self._low = -1, (angle_rad, thumb_rad)
        elif angle_rad <= self._low[0]:
            self._low = (angle_rad, thumb_rad)
        elif self._direction <= 0 and angle_rad - self._low[0] >= self._least_rad:
            self._direction, self._high_rad, self._shut = 1, angle_rad, self._low
        elif self._direction < 0:
            self._shut = self._low
        if angle_rad <= self._shut[0]:
            return 0.0, 0.0
        return angle_rad - self._shut[0], thumb_rad - self._shut[1]
