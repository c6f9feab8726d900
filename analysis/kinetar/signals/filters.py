"""Zero-phase filters and integrals. They shift nothing in time.

Each function takes samples along the first axis, `step_s` seconds apart.
"""

from functools import lru_cache

import numpy as np
from scipy.signal import butter, sosfilt, sosfilt_zi

from kinetar.arrays import Floats


def low_pass(values: Floats, cutoff_hz: float, step_s: float) -> Floats:
    """Remove from `values` what is faster than `cutoff_hz`, by a Butterworth filter of order 4."""
    return _apply(_design(4, (cutoff_hz,), step_s), values, round(2 / cutoff_hz / step_s))


def high_pass(values: Floats, cutoff_hz: float, step_s: float) -> Floats:
    """Return what `low_pass` at `cutoff_hz` removes from `values`."""
    return values - low_pass(values, cutoff_hz, step_s)


def integral(rate: Floats, step_s: float) -> Floats:
    """Return the cumulative trapezoidal integral of `rate`, which starts at zero."""
    return np.asarray(step_s * (rate.cumsum(axis=0) - (rate + rate[:1]) / 2))


def displacement(accel: Floats, lowest_hz: float, step_s: float) -> Floats:
    """Integrate `accel` twice, with a high-pass at `lowest_hz` around each step against drift."""
    for _ in range(2):
        accel = integral(high_pass(accel, lowest_hz, step_s), step_s)
    return high_pass(accel, lowest_hz, step_s)


def band_pass(values: Floats, low_hz: float, high_hz: float, step_s: float) -> Floats:
    """Keep of `values` what lies between `low_hz` and `high_hz`, by a Butterworth filter."""
    return _apply(_design(2, (low_hz, high_hz), step_s), values, round(1 / step_s))


@lru_cache(maxsize=64)
def _design(order: int, edges_hz: tuple[float, ...], step_s: float) -> tuple[Floats, Floats]:
    """Return the second-order sections, and their steady state for a constant input of 1."""
    if len(edges_hz) == 1:
        sections = butter(order, edges_hz[0], fs=1 / step_s, output="sos")
    else:
        sections = butter(order, edges_hz, "bandpass", fs=1 / step_s, output="sos")
    return np.asarray(sections), np.asarray(sosfilt_zi(sections))


def _apply(design: tuple[Floats, Floats], values: Floats, padding: int) -> Floats:
    """Filter forwards and backwards, like scipy's `sosfiltfilt` with even padding.

    scipy spends half its time on recomputing the steady state, which `_design` caches.
    """
    (sections, steady), padding = design, min(padding, len(values) - 1)
    padded = np.concatenate([values[padding:0:-1], values, values[-2 : -padding - 2 : -1]])
    for _ in ("forwards", "backwards"):
        state = np.multiply.outer(steady, padded[0])
        padded = sosfilt(sections, padded, axis=0, zi=state)[0][::-1]
    return np.asarray(padded[padding : padding + len(values)])
