"""Fits the line that maps a sensor's time to the host's."""

from collections import deque
from dataclasses import dataclass
from typing import NamedTuple


@dataclass(frozen=True)
class EnvelopeSettings:
    """How a fit weighs its history.

    Attributes:
        bin_s: The fit keeps only the fastest packet of each such stretch of the sensor's time.
        bins: How many bins it keeps, which bounds its memory and lets it follow a changing rate.
        settling_s: The length of history at which it applies half of the drift that it measures.
            Over a shorter history, jitter would pass for drift.
        max_drift: The largest relative error of the sensor's rate.
    """

    bin_s: float
    bins: int
    settling_s: float
    max_drift: float


class _Point(NamedTuple):
    sensor_s: float
    offset_s: float


class EnvelopeFit:
    """The line under all recent points (sensor's time, arrival time) that lies closest to them.

    The radio can delay a packet but never advance it, so the fastest packets show the clock best.
    """

    def __init__(self, settings: EnvelopeSettings) -> None:
        self._settings = settings
        self._points: deque[_Point] = deque(maxlen=settings.bins)
        self._bin_end_s = float("-inf")
        self._offset_s = 0.0
        self.drift = 0.0

    @property
    def is_empty(self) -> bool:
        """Whether the fit has no packet yet."""
        return not self._points

    def host_s(self, sensor_s: float) -> float:
        """Return the host's time for the sensor's time `sensor_s`."""
        return sensor_s + self._offset_s + self.drift * sensor_s

    def add(self, sensor_s: float, arrival_s: float) -> None:
        """Add a packet that was sent at `sensor_s` and reached the host at `arrival_s`."""
        point = _Point(sensor_s, arrival_s - sensor_s)
        if sensor_s >= self._bin_end_s:
            self._bin_end_s = sensor_s + self._settings.bin_s
            self._refit()
            self._points.append(point)
        elif self._intercept_s(point) < self._intercept_s(self._points[-1]):
            self._points[-1] = point
        if len(self._points) == 1 or self._intercept_s(point) < self._offset_s:
            self._offset_s = self._intercept_s(self._points[-1])

    def shift(self, step_s: float) -> None:
        """Move the line and its history by `step_s` on the host's clock, keeping the drift."""
        self._offset_s += step_s
        moved = [_Point(point.sensor_s, point.offset_s + step_s) for point in self._points]
        self._points = deque(moved, maxlen=self._settings.bins)

    def _intercept_s(self, point: _Point) -> float:
        return point.offset_s - self.drift * point.sensor_s

    def _refit(self) -> None:
        if len(self._points) < 2:
            return
        # The closest line is the edge of the lower convex hull that spans the middle.
        hull: list[_Point] = []
        for point in self._points:
            while len(hull) > 1 and _slope(hull[-2], hull[-1]) >= _slope(hull[-1], point):
                hull.pop()
            hull.append(point)
        span_s = hull[-1].sensor_s - hull[0].sensor_s
        middle_s = hull[0].sensor_s + span_s / 2
        right = next(index for index, point in enumerate(hull) if point.sensor_s > middle_s)
        settling_s, limit = self._settings.settling_s, self._settings.max_drift
        weight = span_s * span_s / (span_s * span_s + settling_s * settling_s)
        self.drift = max(-limit, min(limit, weight * _slope(hull[right - 1], hull[right])))
        self._offset_s = min(map(self._intercept_s, hull))


def _slope(left: _Point, right: _Point) -> float:
    return (right.offset_s - left.offset_s) / (right.sensor_s - left.sensor_s)
