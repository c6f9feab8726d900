"""The 66 features of one sensor's window, after Hssayeni et al. 2019.

docs/daily-wear.md defines each of them.
"""

import numpy as np
from scipy import fft
from scipy.special import entr

from kinetar.arrays import Floats, Indices
from kinetar.tasks.daily_wear.entropy import sample_entropy
from kinetar.tasks.daily_wear.windows import (
    BAND_HZ,
    FREQUENCY_HZ,
    RATE_HZ,
    WINDOW_SAMPLES,
    Windows,
    band,
)

FEATURE_COUNT = 66
POWER_COLUMNS = slice(0, 3)
_MAGNITUDE_FEATURES = (
    *("power", "power_1_4_hz", "power_4_6_hz", "first_peak_power", "second_peak_power"),
    *("jerk", "peak_to_peak", "mean_amplitude", "sd", "kurtosis"),
)
"""The features that span orders of magnitude. They come first in the table, as logarithms."""
_BINS, _HISTOGRAM_LIMIT_DEG_S = 200, 400
_EPSILON = 1e-20


def compute_features(windows: Windows) -> dict[str, Floats]:
    """Return the features of `windows` by name.

    Each is shaped (windows, 3), with a column for each axis. The columns of the cross-correlation
    are the pairs of axes xy, xz and yz.
    """
    rate = windows.rate_deg_s
    centred = rate - rate.mean(axis=2, keepdims=True)
    sd = np.sqrt((centred * centred).mean(axis=2))
    standardised = centred / (sd[..., None] + _EPSILON)
    squares, probabilities = standardised * standardised, _histogram(rate)
    return {
        "jerk": np.abs(np.diff(rate, 2)).mean(axis=2) * RATE_HZ**2,
        "peak_to_peak": np.ptp(rate, axis=2),
        "mean_amplitude": np.abs(rate).mean(axis=2),
        "sd": sd,
        "skewness": (squares * standardised).mean(axis=2),
        "kurtosis": (squares * squares).mean(axis=2),
        "sample_entropy": sample_entropy(rate.reshape(-1, WINDOW_SAMPLES)).reshape(-1, 3),
        "shannon_entropy": entr(probabilities).sum(axis=2) / np.log(2),
        "gini_index": 1 - (probabilities * probabilities).sum(axis=2),
        "cross_correlation": (standardised[:, [0, 0, 1]] * standardised[:, [1, 2, 2]]).mean(axis=2),
        **_autocorrelation_features(standardised),
        **_spectral_features(windows.power),
    }


def feature_table(windows: Windows) -> Floats:
    """Return the features of `windows`, shaped (windows, 66), with magnitudes log-transformed."""
    features = compute_features(windows)
    magnitudes = [np.log1p(features.pop(name)) for name in _MAGNITUDE_FEATURES]
    return np.hstack([*magnitudes, *features.values()])


def _histogram(rate: Floats) -> Floats:
    """Return the fraction of samples in each bin of angular rate, shaped (windows, 3, bins)."""
    bins = ((rate / _HISTOGRAM_LIMIT_DEG_S + 1) * _BINS / 2).clip(0, _BINS - 1).astype(np.intp)
    rows = np.arange(rate.size // WINDOW_SAMPLES).reshape(-1, 3, 1)
    counts = np.bincount((bins + _BINS * rows).ravel(), minlength=rows.size * _BINS)
    return counts.reshape(-1, 3, _BINS) / WINDOW_SAMPLES


def _autocorrelation_features(standardised: Floats) -> dict[str, Floats]:
    spectrum = fft.rfft(standardised, 2 * WINDOW_SAMPLES)
    autocorrelation = (
        fft.irfft(spectrum.real**2 + spectrum.imag**2)[..., :WINDOW_SAMPLES] / WINDOW_SAMPLES
    )
    peaks = _peaks(autocorrelation).clip(0)
    first = (peaks > 0).argmax(axis=2)
    return {
        "autocorrelation_peak": _take(peaks, first),
        "autocorrelation_lag_s": first / RATE_HZ,
        "autocorrelation_sum": peaks.sum(axis=2),
    }


def _spectral_features(power: Floats) -> dict[str, Floats]:
    passband = band(*BAND_HZ)
    total = power[..., passband].sum(axis=2)
    shares = power[..., passband] / (total[..., None] + _EPSILON)
    peaks = _peaks(power) * passband
    first = peaks.argmax(axis=2)
    others = np.where(np.arange(peaks.shape[2]) == first[..., None], 0, peaks)
    second = others.argmax(axis=2)
    return {
        "power": total,
        "power_1_4_hz": power[..., band(1, 4)].sum(axis=2),
        "power_4_6_hz": power[..., band(4, 6)].sum(axis=2),
        "over_4_hz_pct": 100 * shares[..., FREQUENCY_HZ[passband] > 4].sum(axis=2),
        "spectral_entropy": entr(shares).sum(axis=2) / np.log(2),
        "first_peak_hz": FREQUENCY_HZ[first],
        "first_peak_power": _take(peaks, first),
        "second_peak_hz": FREQUENCY_HZ[second],
        "second_peak_power": _take(others, second),
    }


def _peaks(values: Floats) -> Floats:
    """Return `values` with everything but the local maxima along the last axis set to zero."""
    peaks, inner = np.zeros_like(values), values[..., 1:-1]
    peaks[..., 1:-1] = inner * ((inner > values[..., :-2]) & (inner > values[..., 2:]))
    return peaks


def _take(values: Floats, indices: Indices) -> Floats:
    """Return the element of each row of `values` that `indices` selects along the last axis."""
    return np.take_along_axis(values, indices[..., None], axis=2)[..., 0]
