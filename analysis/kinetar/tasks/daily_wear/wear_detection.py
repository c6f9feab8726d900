"""Detecting when a sensor was worn, and dividing that time into rounds."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from kinetar.arrays import Floats, Floats32, runs
from kinetar.errors import InputError
from kinetar.recording import Sensor
from kinetar.results import Span
from kinetar.signals import clock
from kinetar.signals.stalls import within

ROUND_S = 180
MIN_ROUND_S = 15
_MIN_REMAINDER_S = 150
_MAX_GAP_S = 30
# A sensor counts as not worn once it has been this still for this long. A shorter time would not
# do, because people who sit or lie can be as still as a table for five minutes.
_MIN_UNWORN_S, _MAX_UNWORN_SD_RADS = 8 * 60, np.radians(1.5)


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

    @classmethod
    def from_sensor(cls, sensor: Sensor, limb: str) -> "Gyroscope":
        """Take the gyroscope readings of `sensor`, without empty rows and outlying times.

        Args:
            sensor: The sensor.
            limb: Where it was worn, for error messages.

        Raises:
            InputError: If the sensor has fewer than two gyroscope readings.
        """
        if sensor.gyro_rads is None:
            raise InputError(
                f"The {limb} has no gyroscope readings: switch it on, "
                "or name its columns with --gyro."
            )
        time_s, rate_rads = sensor.time_s, sensor.gyro_rads
        if not (kept := ~np.isnan(rate_rads[:, 0]) & ~clock.outlier_times(time_s)).all():
            time_s, rate_rads = time_s[kept], rate_rads[kept]
        if (time_s[1:] < time_s[:-1]).any():
            order = np.argsort(time_s, kind="stable")
            time_s, rate_rads = time_s[order], rate_rads[order]
        if len(time_s) < 2:
            raise InputError(f"The {limb}'s gyroscope has next to no readings: record again.")
        return cls(time_s, rate_rads)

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


def detect_wear(gyroscope: Gyroscope) -> tuple[list[Span], list[Span]]:
    """Return the spans in which `gyroscope` was worn, and those in which it was not.

    Times are on the sensor's clock. Long gaps in the samples are in neither list.
    """
    if not len(time_s := gyroscope.time_s):
        return [], []
    breaks = np.flatnonzero(np.diff(time_s) > _MAX_GAP_S) + 1
    worn: list[Span] = []
    unworn: list[Span] = []
    for first, stop in pairwise([0, *breaks.tolist(), len(time_s)]):
        start_s, end_s = float(time_s[first]), float(time_s[stop - 1])
        if end_s - start_s < MIN_ROUND_S:
            continue
        still_runs = runs(_activity_rads(gyroscope, start_s, end_s) < _MAX_UNWORN_SD_RADS)
        long_still_spans = [
            Span(start_s + a, min(start_s + b, end_s))
            for a, b in still_runs
            if b - a >= _MIN_UNWORN_S
        ]
        edges_s = [start_s, *(t for s in long_still_spans for t in (s.start_s, s.end_s)), end_s]
        worn += map(Span, edges_s[::2], edges_s[1::2])
        unworn += long_still_spans
    return [span for span in worn if span.duration_s >= MIN_ROUND_S], unworn


def split_into_rounds(worn: Span) -> list[Span]:
    """Divide the span `worn` into consecutive rounds.

    The remainder at the end counts as a round if it is nearly full length, or is the only one.
    """
    count = max(1, int((worn.duration_s + ROUND_S - _MIN_REMAINDER_S) // ROUND_S))
    starts_s = (worn.start_s + ROUND_S * number for number in range(count))
    return [Span(start_s, min(start_s + ROUND_S, worn.end_s)) for start_s in starts_s]


def _activity_rads(gyroscope: Gyroscope, start_s: float, end_s: float) -> Floats:
    """Return the standard deviation of the angular rate within each second.

    Unlike the rate's magnitude, this is unaffected by the gyroscope's bias.
    """
    hours = []
    for hour_s in np.arange(start_s, end_s, 3600):
        seconds = int(np.ceil(min(3600, end_s - hour_s)))
        readings = gyroscope.during(hour_s, hour_s + seconds)
        second = (readings.time_s - hour_s).astype(np.intp).clip(max=seconds - 1)
        counts = np.bincount(second, minlength=seconds).clip(1)
        variance = np.zeros(seconds)
        for axis in readings.rate_rads.T.astype(np.float64):
            variance += np.bincount(second, axis**2, seconds) / counts
            variance -= (np.bincount(second, axis, seconds) / counts) ** 2
        hours.append(np.sqrt(variance.clip(0)))
    return np.concatenate(hours)
