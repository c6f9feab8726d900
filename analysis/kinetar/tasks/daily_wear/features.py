"""The paper's 66 features of a sensor's window. docs/daily-wear.md defines each."""

import numpy as np
from scipy import fft
from scipy.special import entr

from kinetar.arrays import Floats, Indices
from kinetar.tasks.daily_wear.entropy import sample_entropy
from kinetar.tasks.daily_wear.windows import BAND_HZ, FREQUENCY_HZ, LENGTH, RATE_HZ, Windows, band

COUNT = 66
POWER_COLUMNS = slice(0, 3)
SIZES = (
    *("power", "power_1_4_hz", "power_4_6_hz", "first_peak_power", "second_peak_power"),
    *("jerk", "peak_to_peak", "mean_amplitude", "sd", "kurtosis"),
)
"""These come first. They span orders of magnitude."""
_BINS, _BINNED_DEG_S = 200, 400
_TINY = 1e-20


def features_of(windows: Windows) -> dict[str, Floats]:
    """By name, each shaped (windows, 3): for the axes, or for their pairs xy, xz and yz."""
    rate = windows.rate_deg_s
    centred = rate - rate.mean(axis=2, keepdims=True)
    sd = np.sqrt((centred * centred).mean(axis=2))
    scaled = centred / (sd[..., None] + _TINY)
    squares, shares = scaled * scaled, _histogram(rate)
    return {
        "jerk": np.abs(np.diff(rate, 2)).mean(axis=2) * RATE_HZ**2,
        "peak_to_peak": np.ptp(rate, axis=2),
        "mean_amplitude": np.abs(rate).mean(axis=2),
        "sd": sd,
        "skewness": (squares * scaled).mean(axis=2),
        "kurtosis": (squares * squares).mean(axis=2),
        "sample_entropy": sample_entropy(rate.reshape(-1, LENGTH)).reshape(-1, 3),
        "shannon_entropy": entr(shares).sum(axis=2) / np.log(2),
        "gini_index": 1 - (shares * shares).sum(axis=2),
        "cross_correlation": (scaled[:, [0, 0, 1]] * scaled[:, [1, 2, 2]]).mean(axis=2),
        **_of_autocorrelation(scaled),
        **_of_spectrum(windows.power),
    }


def feature_table(windows: Windows) -> Floats:
    """Shaped (windows, 66), with the sizes as logarithms."""
    found = features_of(windows)
    sizes = [np.log1p(found.pop(name)) for name in SIZES]
    return np.hstack([*sizes, *found.values()])


def _histogram(rate: Floats) -> Floats:
    bins = ((rate / _BINNED_DEG_S + 1) * _BINS / 2).clip(0, _BINS - 1).astype(np.intp)
    rows = np.arange(rate.size // LENGTH).reshape(-1, 3, 1)
    counts = np.bincount((bins + _BINS * rows).ravel(), minlength=rows.size * _BINS)
    return counts.reshape(-1, 3, _BINS) / LENGTH


def _of_autocorrelation(scaled: Floats) -> dict[str, Floats]:
    spectrum = fft.rfft(scaled, 2 * LENGTH)
    lagged = fft.irfft(spectrum.real**2 + spectrum.imag**2)[..., :LENGTH] / LENGTH
    peaks = _peaks(lagged).clip(0)
    first = (peaks > 0).argmax(axis=2)
    return {
        "autocorrelation_peak": _at(peaks, first),
        "autocorrelation_lag_s": first / RATE_HZ,
        "autocorrelation_sum": peaks.sum(axis=2),
    }


def _of_spectrum(power: Floats) -> dict[str, Floats]:
    passed = band(*BAND_HZ)
    total = power[..., passed].sum(axis=2)
    shares = power[..., passed] / (total[..., None] + _TINY)
    peaks = _peaks(power) * passed
    first = peaks.argmax(axis=2)
    others = np.where(np.arange(peaks.shape[2]) == first[..., None], 0, peaks)
    second = others.argmax(axis=2)
    return {
        "power": total,
        "power_1_4_hz": power[..., band(1, 4)].sum(axis=2),
        "power_4_6_hz": power[..., band(4, 6)].sum(axis=2),
        "over_4_hz_pct": 100 * shares[..., FREQUENCY_HZ[passed] > 4].sum(axis=2),
        "spectral_entropy": entr(shares).sum(axis=2) / np.log(2),
        "first_peak_hz": FREQUENCY_HZ[first],
        "first_peak_power": _at(peaks, first),
        "second_peak_hz": FREQUENCY_HZ[second],
        "second_peak_power": _at(others, second),
    }


def _peaks(values: Floats) -> Floats:
    """The values that exceed both neighbours, and zero elsewhere."""
    found, inner = np.zeros_like(values), values[..., 1:-1]
    found[..., 1:-1] = inner * ((inner > values[..., :-2]) & (inner > values[..., 2:]))
    return found


def _at(values: Floats, places: Indices) -> Floats:
    return np.take_along_axis(values, places[..., None], axis=2)[..., 0]
