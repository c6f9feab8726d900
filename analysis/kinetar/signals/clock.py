"""Puts samples in order on a clock that strictly rises."""

from itertools import pairwise

import numpy as np
from scipy.ndimage import uniform_filter1d

from kinetar.arrays import Floats, Floats32, Mask, runs

_SHORTEST_GAP_S = 0.1
_STRAY_DISTANCE_S = 60.0
_BURST_SMOOTHING_SAMPLES = 15
_ENOUGH_SAMPLES = 200_000
_STRETCH_SAMPLES = 10


def tidy(time_s: Floats, readings: Floats32) -> tuple[Floats, Floats]:
    """The samples that hold a reading, sorted, each once, and each with a time of its own."""
    present = ~np.isnan(readings[:, 0])
    order = np.argsort(time_s[present], kind="stable")
    times, values = time_s[present][order], readings[present][order].astype(np.float64)
    if (np.diff(times) < 1e-6).any():  # Between times that all but agree, a cubic swings wildly.
        times, values = _separate_repeats(times.round(6), values)
    return _smooth_bursts(times, values), values


def typical_step_s(times: Floats) -> float:
    """The mean step outside gaps. The median alone would be misled by bursts."""
    steps = np.diff(times)
    return float(steps[steps <= max(_SHORTEST_GAP_S, 3 * np.median(steps))].mean())


def longest_bridged_step_s(step_s: float) -> float:
    """A longer step is a gap: interpolation could hide a stroke in it."""
    return max(_SHORTEST_GAP_S, 2.5 * step_s)


def strays(time_s: Floats) -> Mask:
    """The odd samples, a few at most, that are stamped far from all the others."""
    ordered = time_s if (time_s[1:] >= time_s[:-1]).all() else np.sort(time_s)
    most = min(5, len(ordered) // 20)
    jumps = np.flatnonzero(np.diff(ordered) > _STRAY_DISTANCE_S) + 1
    first = max(jumps[jumps <= most], default=0)
    stop = min(jumps[jumps >= len(ordered) - most], default=len(ordered))
    far: Mask = (time_s < ordered[first]) | (time_s > ordered[stop - 1])
    return far


def setback_s(time_s: Floats, readings: Floats32) -> float:
    """How far the clock was put back, where two stretches of different readings share a time.

    Stretches that only came in the wrong order, or twice, do not count.
    """
    present = ~np.isnan(readings[:, 0])
    times, values = time_s[present], readings[present]
    steps = np.diff(times)
    if not (steps < -_SHORTEST_GAP_S).any():
        return 0.0
    unbroken = runs(np.abs(steps) <= longest_bridged_step_s(usual_step_s(times)))
    long = [slice(start, stop + 1) for start, stop in unbroken if stop - start >= _STRETCH_SAMPLES]
    for before, after in pairwise(long):
        first_s = max(times[before.start], times[after.start])
        last_s = min(times[before.stop - 1], times[after.stop - 1])
        one, other = (
            values[part][(first_s <= times[part]) & (times[part] <= last_s)]
            for part in (before, after)
        )
        if last_s - first_s > _SHORTEST_GAP_S and not np.array_equal(one, other):
            return float(times[before.stop - 1] - times[after.start])
    return 0.0


def _separate_repeats(times: Floats, values: Floats) -> tuple[Floats, Floats]:
    """Drops copies; spreads different readings that share a coarse time stamp over its step."""
    _, originals = np.unique(np.column_stack([times, values]), axis=0, return_index=True)
    originals.sort()
    times, values = times[originals], values[originals]
    stamps, starts, counts = np.unique(times, return_index=True, return_counts=True)
    if len(stamps) < 2:
        return times[:1], values[:1]
    steps = np.diff(stamps, append=np.inf)
    room_s = np.minimum(steps, counts * 1.5 * np.median(steps[:-1] / counts[:-1]))
    rank = np.arange(len(times)) - np.repeat(starts, counts)
    spread = times + rank * np.repeat(room_s / counts, counts)
    rising = np.diff(spread, prepend=-np.inf) > 0
    return spread[rising], values[rising]


def _smooth_bursts(times: Floats, values: Floats) -> Floats:
    """Evens out time stamps that tell when samples arrived rather than when they were taken.

    The signal decides: of the two clocks, the one on which it runs clearly smoother is right.
    """
    if len(times) < 4 * _BURST_SMOOTHING_SAMPLES:
        return times
    steps, step_s = np.diff(times), typical_step_s(times)
    if np.quantile(steps, 0.1) > 0.9 * step_s:
        return times
    even = times.copy()
    for start, stop in runs(steps < 2 * longest_bridged_step_s(step_s)):
        stretch = times[start : stop + 1]
        line = np.linspace(stretch[0], stretch[-1], len(stretch))
        even[start : stop + 1] = line + uniform_filter1d(
            stretch - line, _BURST_SMOOTHING_SAMPLES, mode="mirror"
        )
    usable = (np.diff(even) > 0).all()
    return even if usable and _roughness(even, values) < 0.8 * _roughness(times, values) else times


def _roughness(times: Floats, values: Floats) -> float:
    """How far samples lie from the line between their neighbours."""
    share = ((times[1:-1] - times[:-2]) / (times[2:] - times[:-2]))[:, None]
    return float(np.abs(values[:-2] + share * (values[2:] - values[:-2]) - values[1:-1]).mean())


def usual_step_s(time_s: Floats) -> float:
    """`typical_step_s` of samples as they came, judged by a stretch from their middle."""
    start = max(0, (len(time_s) - _ENOUGH_SAMPLES) // 2)
    times = np.sort(time_s[start : start + _ENOUGH_SAMPLES])
    stamps = np.unique(times)
    if len(stamps) < 2:
        return 0.0
    return typical_step_s(stamps) * len(stamps) / len(times)


def span_s(time_s: Floats) -> tuple[float, float]:
    """The first and the last time, strays aside."""
    kept = ~strays(time_s)
    return float(time_s.min(where=kept, initial=np.inf)), float(
        time_s.max(where=kept, initial=-np.inf)
    )
