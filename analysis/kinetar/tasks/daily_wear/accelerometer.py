"""The readings of a sensor that has no gyroscope, and the gaps in which it slept."""

from bisect import bisect_right
from dataclasses import dataclass, replace

import numpy as np
from scipy.constants import g

from kinetar.arrays import Floats, Floats32
from kinetar.results import Span
from kinetar.signals.stalls import spread, within

# A gap is idle sleep if it lasts this long, and the sensor was this still for this long before it.
_MIN_IDLE_S, _MAX_IDLE_SD_MS2, _STILL_BEFORE_IDLE_S = 1.0, 0.03 * g, 5.0
_STILL_BEFORE_HOLD_S = 1.0


@dataclass(frozen=True, eq=False)
class Accelerometer:
    """A sensor's accelerometer readings, sorted by time.

    Attributes:
        time_s: The sample times, on the sensor's clock.
        accel_ms2: The acceleration in m/s², shaped (samples, 3).
        idle: The gaps that count as rest, sorted and disjoint. See `find_idle_sleep`.
    """

    time_s: Floats
    accel_ms2: Floats32
    idle: tuple[Span, ...] = ()

    def without(self, spans: list[Span]) -> "Accelerometer":
        """Return the readings outside `spans`, which are sorted and disjoint."""
        if not spans:
            return self
        kept = ~within(self.time_s, spans)
        return replace(self, time_s=self.time_s[kept], accel_ms2=self.accel_ms2[kept])

    def during(self, start_s: float, end_s: float) -> "Accelerometer":
        """Return a view of the readings from `start_s` up to, but not including, `end_s`."""
        rows = slice(*np.searchsorted(self.time_s, [start_s, end_s]))
        return replace(self, time_s=self.time_s[rows], accel_ms2=self.accel_ms2[rows])

    def is_idle_at(self, time_s: float) -> bool:
        """Return whether `time_s` lies in idle sleep."""
        started = bisect_right(self.idle, time_s, key=lambda each: each.start_s)
        return started > 0 and time_s < self.idle[started - 1].end_s

    def is_held_at_rest(self, run: Span) -> bool:
        """Return whether a `run` of one repeated reading is rest, and not a stall.

        A coarse sensor repeats its reading at rest, and ActiLife fills idle sleep in that way.
        """
        held = self.during(run.start_s, np.inf).accel_ms2[:1]
        before = self.during(run.start_s - _STILL_BEFORE_HOLD_S, run.start_s)
        return bool(held.any()) and spread(before.accel_ms2) < _MAX_IDLE_SD_MS2


def find_idle_sleep(time_s: Floats, accel_ms2: Floats32) -> tuple[Span, ...]:
    """Return the gaps that begin after some seconds of stillness.

    An ActiGraph stops sampling once it is still, and resumes when it moves. Leaving these gaps out
    would remove rest alone, and so inflate the shares of tremor and movement.

    Args:
        time_s: The sample times, sorted.
        accel_ms2: The acceleration at each, without missing rows.
    """
    last = np.flatnonzero(np.diff(time_s) >= _MIN_IDLE_S)
    first = np.searchsorted(time_s, time_s[last] - _STILL_BEFORE_IDLE_S)
    return tuple(
        Span(float(time_s[end]), float(time_s[end + 1]))
        for start, end in zip(first, last, strict=True)
        if (start == 0 or time_s[end] - time_s[start] > _STILL_BEFORE_IDLE_S - _MIN_IDLE_S)
        and accel_ms2[end].any()
        and spread(accel_ms2[start : end + 1]) < _MAX_IDLE_SD_MS2
    )
