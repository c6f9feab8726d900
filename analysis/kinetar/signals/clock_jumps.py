"""Detects a clock that was put back during a recording, which sorting by time would hide."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from kinetar.arrays import Floats, Floats32, runs
from kinetar.recording import Sensor
from kinetar.results import Span
from kinetar.signals.clock import max_interpolated_step_s, sampling_step_s

_MIN_JUMP_S = 0.1
_MIN_RUN_SAMPLES = 10
# More runs than this mean that the rows are out of order, not that the clock was changed.
_MAX_ORDERED_RUNS = 20


class Overlap(NamedTuple):
    """A `span` of time that occurs twice, because the clock was put back by `jump_s` seconds."""

    span: Span
    jump_s: float


def overlaps(sensor: Sensor) -> list[Overlap]:
    """Return the spans in which two runs of the samples of `sensor` hold different readings.

    Runs that merely arrived in the wrong order, or twice, do not count.
    """
    readings = sensor.accel_ms2 if sensor.gyro_rads is None else sensor.gyro_rads
    if readings is None or _is_sorted(sensor.time_s):
        return []
    times, values = _present(sensor.time_s, readings)
    found = []
    for before, after in _successive_runs(times):
        first_s = float(max(times[before.start], times[after.start]))
        last_s = float(min(times[before.stop - 1], times[after.stop - 1]))
        one, other = (
            values[part][(first_s <= times[part]) & (times[part] <= last_s)]
            for part in (before, after)
        )
        if last_s - first_s > _MIN_JUMP_S and not np.array_equal(one, other):
            jump_s = float(times[before.stop - 1] - times[after.start])
            found.append(Overlap(Span(first_s, last_s), jump_s))
    return found


def is_reordered(time_s: Floats, readings: Floats32) -> bool:
    """Return whether a later run of samples lies wholly before an earlier one, with a gap between.

    Either the clock was put back by more than the runs last, or recordings were joined in the wrong
    order. The samples cannot tell which. Runs that fit together once they are sorted do not count.

    Args:
        time_s: The time stamps in the order in which they were received.
        readings: One row for each time stamp.
    """
    if _is_sorted(time_s):
        return False
    times, _ = _present(time_s, readings)
    pairs = list(_successive_runs(times))
    backward = [
        (times[after.stop - 1], times[before.start])
        for before, after in pairs
        if times[after.stop - 1] < times[before.start]
    ]
    if not backward or len(backward) > _MAX_ORDERED_RUNS:
        return False
    ordered, max_step_s = np.sort(times), max_interpolated_step_s(sampling_step_s(times))
    return any(
        np.diff(ordered[ordered.searchsorted(end_s) : ordered.searchsorted(start_s) + 1]).max()
        > max_step_s
        for end_s, start_s in backward
    )


def _is_sorted(time_s: Floats) -> bool:
    return bool((time_s[1:] >= time_s[:-1]).all())


def _present(time_s: Floats, readings: Floats32) -> tuple[Floats, Floats32]:
    present = ~np.isnan(readings[:, 0])
    return (time_s, readings) if present.all() else (time_s[present], readings[present])


def _successive_runs(times: Floats) -> Iterator[tuple[slice, slice]]:
    """Yield each long run of unbroken `times` with the next one, if the clock ever jumps back."""
    steps = np.diff(times)
    if (steps < -_MIN_JUMP_S).any():
        unbroken = runs(np.abs(steps) <= max_interpolated_step_s(sampling_step_s(times)))
        yield from pairwise(
            slice(start, stop + 1) for start, stop in unbroken if stop - start >= _MIN_RUN_SAMPLES
        )
