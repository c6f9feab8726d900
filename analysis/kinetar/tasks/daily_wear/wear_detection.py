"""Detecting when a sensor was worn, and dividing that time into rounds."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from kinetar.arrays import Floats, Floats32, Indices, Mask, runs
from kinetar.errors import InputError
from kinetar.recording import Sensor
from kinetar.results import Span
from kinetar.signals import clock
from kinetar.signals.stalls import within
from kinetar.tasks.daily_wear.accelerometer import Accelerometer

ROUND_S = 180
MIN_ROUND_S = 15
_MIN_REMAINDER_S = 150
_MAX_GAP_S = 30
# A sensor counts as not worn once it has been this still for this long. A shorter time would not
# do, because people who sit or lie can be as still as a table for five minutes.
_MIN_UNWORN_S, _MAX_UNWORN_SD_RADS = 8 * 60, np.radians(1.5)
# The first limit is 13 mg on each axis, which is above the noise of research accelerometers. The
# second is a tilt of 1°, which is just over one step of a sensor with a resolution of 1/64 g.
_MAX_UNWORN_SD_MS2, _MAX_UNWORN_CHANGE_MS2 = 0.22, 0.17
_MIN_AVERAGED_SAMPLES = 20


@dataclass(frozen=True, eq=False)
class Gyroscope:
    """A sensor's gyroscope readings, sorted by time.

    The arrays are shared with the sensor where possible, because a day of samples is large.

    Attributes:
        time_s: The sample times, on the sensor's clock.
        rate_rads: The angular rate in rad/s, shaped (samples, 3).
    """

    time_s: Floats
    rate_rads: Floats32

    def without(self, spans: list[Span]) -> "Gyroscope":
        """Return the readings outside `spans`, which are sorted and disjoint."""
        if not spans:
            return self
        kept = ~within(self.time_s, spans)
        return Gyroscope(self.time_s[kept], self.rate_rads[kept])

    def during(self, start_s: float, end_s: float) -> "Gyroscope":
        """Return a view of the readings from `start_s` up to, but not including, `end_s`."""
        rows = slice(*np.searchsorted(self.time_s, [start_s, end_s]))
        return Gyroscope(self.time_s[rows], self.rate_rads[rows])


Readings = Gyroscope | Accelerometer
"""What a limb is measured with."""


def readings_of(sensor: Sensor, limb: str) -> Readings:
    """Take the gyroscope of `sensor`, or else its accelerometer, without empty or outlying rows.

    Args:
        sensor: The sensor.
        limb: Where it was worn, for error messages.

    Raises:
        InputError: If the sensor has fewer than two readings.
    """
    values = sensor.accel_ms2 if sensor.gyro_rads is None else sensor.gyro_rads
    if values is None:
        raise InputError(
            f"The {limb}'s file holds hand landmarks from a camera, and daily wear needs a sensor "
            "that is worn: give the file of an accelerometer or a gyroscope."
        )
    time_s, values = sorted_readings(sensor.time_s, values, clock.span_s(sensor.time_s))
    if len(time_s) < 2:
        instrument = "accelerometer" if sensor.gyro_rads is None else "gyroscope"
        raise InputError(f"The {limb}'s {instrument} has next to no readings: record again.")
    return (Accelerometer if sensor.gyro_rads is None else Gyroscope)(time_s, values)


def sorted_readings(
    time_s: Floats, values: Floats32, span_s: tuple[float, float]
) -> tuple[Floats, Floats32]:
    """Return the times and `values` within `span_s`, sorted by time and without empty rows."""
    if not (kept := ~np.isnan(values[:, 0]) & (time_s >= span_s[0]) & (time_s <= span_s[1])).all():
        time_s, values = time_s[kept], values[kept]
    if (time_s[1:] < time_s[:-1]).any():
        order = np.argsort(time_s, kind="stable")
        time_s, values = time_s[order], values[order]
    return time_s, values


class LongReadings(Protocol):
    """Readings that may be too many to hold in memory."""

    def pieces(self) -> Iterator[Readings]:
        """Yield all readings, in consecutive pieces that are not empty."""

    def around(self, start_s: float, end_s: float) -> Readings:
        """Return at least the readings from `start_s` to `end_s`."""


def detect_wear(readings: LongReadings) -> tuple[list[Span], list[Span]]:
    """Return the spans in which the sensor of `readings` was worn, and those in which it was not.

    Times are on the sensor's clock. Long gaps in the samples are in neither list, except for idle
    sleep, which is stillness.
    """
    worn: list[Span] = []
    unworn: list[Span] = []
    for start_s, end_s in _unbroken_spans_s(readings):
        if end_s - start_s < MIN_ROUND_S:
            continue
        still_runs = runs(_is_still(readings, start_s, end_s))
        long_still_spans = [
            Span(start_s + a, min(start_s + b, end_s))
            for a, b in still_runs
            if b - a >= _MIN_UNWORN_S
        ]
        edges_s = [start_s, *(t for s in long_still_spans for t in (s.start_s, s.end_s)), end_s]
        worn += map(Span, edges_s[::2], edges_s[1::2])
        unworn += long_still_spans
    return [span for span in worn if span.duration_s >= MIN_ROUND_S], unworn


def _unbroken_spans_s(readings: LongReadings) -> list[tuple[float, float]]:
    """Return the first and the last time of each run of readings without a long gap."""
    edges_s: list[float] = []
    for piece in readings.pieces():
        edges_s = edges_s or [float(piece.time_s[0])] * 2
        time_s = np.concatenate([[edges_s.pop()], piece.time_s])
        for row in np.flatnonzero(np.diff(time_s) > _MAX_GAP_S):
            if not (isinstance(piece, Accelerometer) and piece.is_idle_at(time_s[row + 1] - 1)):
                edges_s += time_s[row : row + 2].tolist()
        edges_s.append(float(time_s[-1]))
    return list(zip(edges_s[::2], edges_s[1::2], strict=True))


def split_into_rounds(worn: Span) -> list[Span]:
    """Divide the span `worn` into consecutive rounds.

    The remainder at the end counts as a round if it is nearly full length, or is the only one.
    """
    count = max(1, int((worn.duration_s + ROUND_S - _MIN_REMAINDER_S) // ROUND_S))
    starts_s = (worn.start_s + ROUND_S * number for number in range(count))
    return [Span(start_s, min(start_s + ROUND_S, worn.end_s)) for start_s in starts_s]


def _is_still(readings: LongReadings, start_s: float, end_s: float) -> Mask:
    """Mark each second from `start_s` to `end_s` in which the sensor did not move.

    The standard deviation within a second is unaffected by a sensor's bias and by gravity.
    """
    hours = []
    for hour_s in np.arange(start_s, end_s, 3600):
        seconds = int(np.ceil(min(3600, end_s - hour_s)))
        hour = readings.around(hour_s, hour_s + seconds).during(hour_s, hour_s + seconds)
        second = (hour.time_s - hour_s).astype(np.intp).clip(max=seconds - 1)
        if isinstance(hour, Gyroscope):
            hours.append(_by_second(hour.rate_rads, second, seconds)[1] < _MAX_UNWORN_SD_RADS)
            continue
        mean_ms2, sd_ms2 = _by_second(hour.accel_ms2, second, seconds)
        # A slow change of posture hides in the noise of a second, but not in that of its mean.
        full = np.flatnonzero(np.bincount(second, minlength=seconds) >= _MIN_AVERAGED_SAMPLES)
        change_ms2 = np.zeros(seconds)
        change_ms2[full[1:]] = np.linalg.norm(np.diff(mean_ms2[full], axis=0), axis=1)
        hours.append((sd_ms2 < _MAX_UNWORN_SD_MS2) & (change_ms2 < _MAX_UNWORN_CHANGE_MS2))
    return np.concatenate(hours)


def _by_second(values: Floats32, second: Indices, seconds: int) -> tuple[Floats, Floats]:
    """Return the mean of `values` in each second, and their standard deviation over all axes."""
    counts = np.bincount(second, minlength=seconds).clip(1)
    means, variance = [], np.zeros(seconds)
    for axis in values.T.astype(np.float64):
        means.append(np.bincount(second, axis, seconds) / counts)
        variance += np.bincount(second, axis**2, seconds) / counts
        variance -= means[-1] ** 2
    return np.column_stack(means), np.sqrt(variance.clip(0))
