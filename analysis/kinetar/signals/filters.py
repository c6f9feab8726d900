"""Zero-phase filters: they shift nothing in time."""

from functools import lru_cache

import numpy as np
from scipy.signal import butter, sosfilt, sosfilt_zi

from kinetar.arrays import Floats


def low_pass(values: Floats, cutoff_hz: float, step_s: float) -> Floats:
    return _apply(_design(4, (cutoff_hz,), step_s), values, round(2 / cutoff_hz / step_s))


def high_pass(values: Floats, cutoff_hz: float, step_s: float) -> Floats:
    return values - low_pass(values, cutoff_hz, step_s)


def integral(rate: Floats, step_s: float) -> Floats:
    """By trapezoids, from zero."""
    return np.asarray(step_s * (rate.cumsum(axis=0) - (rate + rate[:1]) / 2))


def displacement(accel: Floats, lowest_hz: float, step_s: float) -> Floats:
    """The double integral, less all that is slower than this, which would drift without end."""
    for _ in range(2):
        accel = integral(high_pass(accel, lowest_hz, step_s), step_s)
    return high_pass(accel, lowest_hz, step_s)


def band_pass(values: Floats, low_hz: float, high_hz: float, step_s: float) -> Floats:
    return _apply(_design(2, (low_hz, high_hz), step_s), values, round(1 / step_s))


@lru_cache(maxsize=64)
def _design(order: int, edges_hz: tuple[float, ...], step_s: float) -> tuple[Floats, Floats]:
    """The sections, and their state under a steady input of 1."""
    if len(edges_hz) == 1:
        sections = butter(order, edges_hz[0], fs=1 / step_s, output="sos")
    else:
        sections = butter(order, edges_hz, "bandpass", fs=1 / step_s, output="sos")
    return np.asarray(sections), np.asarray(sosfilt_zi(sections))


def _apply(design: tuple[Floats, Floats], values: Floats, padding: int) -> Floats:
    """scipy's `sosfiltfilt` with even padding, which spends half its time on the steady state."""
    (sections, steady), padding = design, min(padding, len(values) - 1)
    padded = np.concatenate([values[padding:0:-1], values, values[-2 : -padding - 2 : -1]])
    for _ in ("forwards", "backwards"):
        state = np.multiply.outer(steady, padded[0])
        padded = sosfilt(sections, padded, axis=0, zi=state)[0][::-1]
    return np.asarray(padded[padding : padding + len(values)])
