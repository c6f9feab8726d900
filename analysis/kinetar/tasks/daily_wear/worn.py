"""When a sensor was worn, and how that time falls into rounds."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from kinetar.arrays import Floats, Floats32, runs
from kinetar.errors import InputError
from kinetar.recording import Sensor
from kinetar.results import Span
from kinetar.signals import clock

ROUND_S = 180
SHORTEST_ROUND_S = 15
_SHORTEST_REMAINDER_S = 150
_LONGEST_GAP_IN_A_ROUND_S = 30
# People who sit or lie are as still as a table for five minutes at a time.
_UNWORN_S, _UNWORN_RADS = 8 * 60, np.radians(1.5)


@dataclass(frozen=True, eq=False)
class Gyroscope:
    """A sensor's rotation in the order of time. It shares the sensor's arrays where it can."""

    time_s: Floats
    rate_rads: Floats32

    @classmethod
    def of(cls, sensor: Sensor, limb: str) -> "Gyroscope":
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

    def during(self, start_s: float, end_s: float) -> "Gyroscope":
        rows = slice(*np.searchsorted(self.time_s, [start_s, end_s]))
        return Gyroscope(self.time_s[rows], self.rate_rads[rows])


def worn_and_unworn(gyroscope: Gyroscope) -> tuple[list[Span], list[Span]]:
    """On the sensor's clock. Long gaps are in neither."""
    time_s = gyroscope.time_s
    breaks = np.flatnonzero(np.diff(time_s) > _LONGEST_GAP_IN_A_ROUND_S) + 1
    worn: list[Span] = []
    unworn: list[Span] = []
    for first, stop in pairwise([0, *breaks.tolist(), len(time_s)]):
        start_s, end_s = float(time_s[first]), float(time_s[stop - 1])
        if end_s - start_s < SHORTEST_ROUND_S:
            continue
        quiet = runs(_activity_rads(gyroscope, start_s, end_s) < _UNWORN_RADS)
        laid_down = [
            Span(start_s + a, min(start_s + b, end_s)) for a, b in quiet if b - a >= _UNWORN_S
        ]
        edges_s = [start_s, *(t for s in laid_down for t in (s.start_s, s.end_s)), end_s]
        worn += map(Span, edges_s[::2], edges_s[1::2])
        unworn += laid_down
    return [span for span in worn if span.duration_s >= SHORTEST_ROUND_S], unworn


def rounds_in(worn: Span) -> list[Span]:
    """What is left at the end is a round if it is nearly one, or if there is no other."""
    count = max(1, int((worn.duration_s + ROUND_S - _SHORTEST_REMAINDER_S) // ROUND_S))
    starts_s = (worn.start_s + ROUND_S * number for number in range(count))
    return [Span(start_s, min(start_s + ROUND_S, worn.end_s)) for start_s in starts_s]


def _activity_rads(gyroscope: Gyroscope, start_s: float, end_s: float) -> Floats:
    """The standard deviation within each second, which no offset of the sensor's enters."""
    hours = []
    for hour_s in np.arange(start_s, end_s, 3600):
        seconds = int(np.ceil(min(3600, end_s - hour_s)))
        own = gyroscope.during(hour_s, hour_s + seconds)
        second = (own.time_s - hour_s).astype(np.intp).clip(max=seconds - 1)
        counts = np.bincount(second, minlength=seconds).clip(1)
        variance = np.zeros(seconds)
        for axis in own.rate_rads.T.astype(np.float64):
            variance += np.bincount(second, axis**2, seconds) / counts
            variance -= (np.bincount(second, axis, seconds) / counts) ** 2
        hours.append(np.sqrt(variance.clip(0)))
    return np.concatenate(hours)
