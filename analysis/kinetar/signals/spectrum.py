"""Welch's spectrum. It equals scipy's, whose overhead would dominate on a task's short signals."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.fft import rfft

from kinetar.arrays import Floats


def power_density(values: Floats, step_s: float, size: int, padded: int) -> tuple[Floats, Floats]:
    """Estimate the one-sided power spectral density, with Hann windows that overlap by half.

    Args:
        values: One or more signals, with time along the last axis.
        step_s: The time between samples.
        size: The length of a window in samples.
        padded: The length to which each window is padded with zeros.

    Returns:
        The frequencies in Hz, and each signal's density in its squared unit per Hz.
    """
    windows = sliding_window_view(values, size, axis=-1)[..., :: size - size // 2, :]
    taper = np.hanning(size + 1)[:-1] if size > 1 else np.ones(1)
    spectra = rfft((windows - windows.mean(axis=-1, keepdims=True)) * taper, padded)
    density = (spectra.real**2 + spectra.imag**2).mean(axis=-2) * step_s / (taper @ taper)
    density[..., 1 : (padded + 1) // 2] *= 2
    return np.arange(padded // 2 + 1) / (padded * step_s), density
