"""Repairs time stamps that are unordered, repeated or bursty, and finds outlying ones."""

import numpy as np
from scipy.ndimage import uniform_filter1d

from kinetar.arrays import Floats, Floats32, Mask, runs

_MIN_GAP_S = 0.1
_OUTLIER_DISTANCE_S = 60.0
_BURST_SMOOTHING_SAMPLES = 15
_STEP_ESTIMATE_SAMPLES = 200_000


def sort_samples(time_s: Floats, readings: Floats32) -> tuple[Floats, Floats]:
    """Put samples on a strictly increasing clock, without missing rows and without copies.

    Args:
        time_s: The time stamps as received.
        readings: One row for each time stamp. Rows of NaN are dropped.

    Returns:
        The repaired times in seconds, and their readings in double precision.
    """
    present = ~np.isnan(readings[:, 0])
    order = np.argsort(time_s[present], kind="stable")
    times, values = time_s[present][order], readings[present][order].astype(np.float64)
    # Cubic interpolation overshoots wildly between two times that are almost equal.
    if (np.diff(times) < 1e-6).any():
        times, values = _separate_repeats(times.round(6), values)
    return _smooth_bursts(times, values), values


def mean_step_s(times: Floats) -> float:
    """Return the mean step of sorted `times` in seconds, leaving out gaps.

    The median step would be too short where samples arrive in bursts.
    """
    steps = np.diff(times)
    return float(steps[steps <= max(_MIN_GAP_S, 3 * np.median(steps))].mean())


def max_interpolated_step_s(step_s: float) -> float:
    """Return the longest step that may be interpolated, for a sensor with the step `step_s`.

    A longer step counts as a gap, because a whole stroke could lie inside it.
    """
    return max(_MIN_GAP_S, 2.5 * step_s)


def outlier_times(time_s: Floats) -> Mask:
    """Mark the few stamps in `time_s` (five at either end) that lie far from all others."""
    ordered = time_s if (time_s[1:] >= time_s[:-1]).all() else np.sort(time_s)
    most = min(5, len(ordered) // 20)
    jumps = np.flatnonzero(np.diff(ordered) > _OUTLIER_DISTANCE_S) + 1
    first = max(jumps[jumps <= most], default=0)
    stop = min(jumps[jumps >= len(ordered) - most], default=len(ordered))
    far: Mask = (time_s < ordered[first]) | (time_s > ordered[stop - 1])
    return far


def _separate_repeats(times: Floats, values: Floats) -> tuple[Floats, Floats]:
    """Drop exact copies, and spread different readings with one coarse stamp over its step."""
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
    """Even out time stamps that tell when samples arrived rather than when they were taken.

    The evened clock is used only if the readings are clearly smoother on it than on the original.
    """
    if len(times) < 4 * _BURST_SMOOTHING_SAMPLES:
        return times
    steps, step_s = np.diff(times), mean_step_s(times)
    if np.quantile(steps, 0.1) > 0.9 * step_s:
        return times
    even = times.copy()
    for start, stop in runs(steps < 2 * max_interpolated_step_s(step_s)):
        stretch = times[start : stop + 1]
        line = np.linspace(stretch[0], stretch[-1], len(stretch))
        even[start : stop + 1] = line + uniform_filter1d(
            stretch - line, _BURST_SMOOTHING_SAMPLES, mode="mirror"
        )
    usable = (np.diff(even) > 0).all()
    return even if usable and _roughness(even, values) < 0.8 * _roughness(times, values) else times


def _roughness(times: Floats, values: Floats) -> float:
    """Return the mean distance of each sample from the line between its neighbours."""
    share = ((times[1:-1] - times[:-2]) / (times[2:] - times[:-2]))[:, None]
    return float(np.abs(values[:-2] + share * (values[2:] - values[:-2]) - values[1:-1]).mean())


def sampling_step_s(time_s: Floats) -> float:
    """Estimate the sampling step in seconds from raw stamps `time_s`, or return 0 if all are equal.

    Only the middle of a long recording is used, which keeps the cost bounded.
    """
    start = max(0, (len(time_s) - _STEP_ESTIMATE_SAMPLES) // 2)
    times = np.sort(time_s[start : start + _STEP_ESTIMATE_SAMPLES])
    stamps = np.unique(times)
    if len(stamps) < 2:
        return 0.0
    return mean_step_s(stamps) * len(stamps) / len(times)


def span_s(time_s: Floats) -> tuple[float, float]:
    """Return the first and the last stamp of `time_s`, leaving out outliers."""
    kept = ~outlier_times(time_s)
    first_s = time_s.min(where=kept, initial=np.inf)
    return float(first_s), float(time_s.max(where=kept, initial=-np.inf))
