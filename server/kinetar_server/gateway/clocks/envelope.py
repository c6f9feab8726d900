"""Fits the line that maps a sensor's time to the host's."""

from collections import deque
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple


@dataclass(frozen=True)
class EnvelopeSettings:
    """How a fit weighs its history.

    Attributes:
        bin_s: The fit keeps only the fastest packet of each such stretch of the sensor's time.
        bins: How many bins it keeps, which bounds its memory and lets it follow a changing rate.
        offset_bins: How many of the newest bins set the line's offset.
        settling_s: The length of history at which it applies half of the drift that it measures.
            Over a shorter history, jitter would pass for drift.
        max_drift: The largest relative error of the sensor's rate.
    """

    bin_s: float
    bins: int
    offset_bins: int
    settling_s: float
    max_drift: float


class _Point(NamedTuple):
    sensor_s: float
    offset_s: float
    segment: int


class EnvelopeFit:
    """A line along the lower edge of the recent points (sensor's time, arrival time).

    The radio can delay a packet but never advance it, so the fastest packets show the clock best.
    """

    def __init__(self, settings: EnvelopeSettings) -> None:
        self._settings = settings
        self._points: deque[_Point] = deque(maxlen=settings.bins)
        self._bin_end_s = float("-inf")
        self._segment = 0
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
        point = _Point(sensor_s, arrival_s - sensor_s, self._segment)
        if sensor_s >= self._bin_end_s:
            self._bin_end_s = sensor_s + self._settings.bin_s
            self._refit()
            self._points.append(point)
        elif self._intercept_s(point) < self._intercept_s(self._points[-1]):
            self._points[-1] = point
        if len(self._points) == 1 or self._intercept_s(point) < self._offset_s:
            self._offset_s = self._intercept_s(self._points[-1])

    def split(self) -> None:
        """Start a new segment, because the sensor's time has made a step of uncertain size.

        Drift is measured only within segments, so that a misjudged step cannot bias it.
        """
        self._segment += 1
        self._bin_end_s = float("-inf")

    def _intercept_s(self, point: _Point) -> float:
        return point.offset_s - self.drift * point.sensor_s

    def _refit(self) -> None:
        if len(self._points) < 2:
            return
        # A slope's variance falls with the cube of its span. The prior is a drift of zero.
        total, weights = 0.0, self._settings.settling_s**3
        for _, group in groupby(self._points, lambda point: point.segment):
            points = list(group)
            if len(points) > 1:
                weight = (points[-1].sensor_s - points[0].sensor_s) ** 3
                total += weight * _envelope_slope(points)
                weights += weight
        limit = self._settings.max_drift
        self.drift = max(-limit, min(limit, total / weights))
        newest = list(self._points)[-self._settings.offset_bins :]
        self._offset_s = min(map(self._intercept_s, newest))


def _envelope_slope(points: list[_Point]) -> float:
    """Return the slope of the closest line under `points`: their lower convex hull's, midway."""
    hull: list[_Point] = []
    for point in points:
        while len(hull) > 1 and _slope(hull[-2], hull[-1]) >= _slope(hull[-1], point):
            hull.pop()
        hull.append(point)
    middle_s = (hull[0].sensor_s + hull[-1].sensor_s) / 2
    right = next(index for index, point in enumerate(hull) if point.sensor_s > middle_s)
    return _slope(hull[right - 1], hull[right])


def _slope(left: _Point, right: _Point) -> float:
    return (right.offset_s - left.offset_s) / (right.sensor_s - left.sensor_s)
