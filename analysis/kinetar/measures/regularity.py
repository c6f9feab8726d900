"""Tells rhythmic movement, such as walking, from irregular movement, such as dyskinesia.

Both reach into the band of tremor. The regularity of a signal is its normalised autocorrelation at
its period: 1 if it repeats exactly, and about 0.3 for a few seconds of band-limited noise.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.fft import irfft, rfft, rfftfreq

from kinetar.arrays import Floats
from kinetar.segmentation.tremor_removal import TREMOR_BAND_HZ
from kinetar.signals.filters import band_pass
from kinetar.signals.resampling import Signals

_STEP_BAND_HZ, _FAST_BAND_HZ = (1.2, 3.0), (3.0, TREMOR_BAND_HZ[1])
_STEP_PERIOD_S, _STRIDE_PERIOD_S, _SEVERAL_STEPS_S = (0.33, 0.72), (0.66, 1.44), (1.3, 2.0)
_SEGMENT_S = 6.0
_MIN_BOUNCE_MS2, _MIN_STEP_REGULARITY, _MIN_STEP_SHARE = 0.4, 0.6, 1 / 2
# A large, slow tremor leaks into the band of steps, but only with a small share of its power.
_MIN_BOUNCE_TO_FAST_RATIO = 1 / 20
_MIN_SWING_REGULARITY, _MIN_HARMONIC_REGULARITY, _MIN_SWING_SHARE = 0.7, 0.4, 1 / 4

_SLOW_BAND_HZ = (0.2, 3.0)
_REPEAT_PERIOD_S = (0.8, 5.0)
_MAX_IRREGULAR, _MAX_IRREGULAR_ON_REACH = 0.7, 0.5
# The RMS about the least used axis, over that about the most used. Real reaches have about 0.3.
_MIN_AXIS_RATIO, _MIN_AXIS_RATIO_ON_REACH = 0.35, 0.55


def has_steps(signals: Signals) -> bool:
    """Return whether the acceleration in `signals` rises and falls regularly, as in walking."""
    if signals.accel_ms2 is None:
        return False
    # The magnitude follows the vertical acceleration, however the sensor turns meanwhile.
    magnitude = np.linalg.norm(signals.accel_ms2, axis=1, keepdims=True)
    (power, next_step), (_, later_step) = (
        _autocorrelation(magnitude, signals, _STEP_BAND_HZ, lags_s)
        for lags_s in (_STEP_PERIOD_S, _SEVERAL_STEPS_S)
    )
    # Noise in so narrow a band, or a few presses on the screen, repeat only for a step or two.
    regularity = np.minimum(next_step.max(axis=1), later_step.max(axis=1))
    fast_power, _ = _autocorrelation(magnitude, signals, _FAST_BAND_HZ, _STEP_PERIOD_S)
    bounces = power > np.maximum(_MIN_BOUNCE_MS2**2, _MIN_BOUNCE_TO_FAST_RATIO * fast_power)
    is_walking = bounces & (regularity > _MIN_STEP_REGULARITY)
    return bool(is_walking.mean() >= _MIN_STEP_SHARE)


def has_stride_harmonics(signals: Signals) -> bool:
    """Return whether the fast rotation in `signals` repeats with a stronger, stride-like rhythm.

    A tremor keeps its own pace, whereas the harmonics of an arm's swing recur with each stride.
    """
    (slow_power, slow), (fast_power, fast), (any_tremor_power, _) = (
        _autocorrelation(signals.gyro_rads, signals, band_hz, _STRIDE_PERIOD_S)
        for band_hz in (_STEP_BAND_HZ, TREMOR_BAND_HZ, _FAST_BAND_HZ)
    )
    repeats = ((slow > _MIN_SWING_REGULARITY) & (fast > _MIN_HARMONIC_REGULARITY)).any(axis=1)
    swings = slow_power > np.maximum(fast_power, _MIN_BOUNCE_TO_FAST_RATIO * any_tremor_power)
    return bool((repeats & swings).mean() >= _MIN_SWING_SHARE)


def is_irregular(signals: Signals, *, has_gyro: bool, reaching: bool) -> bool:
    """Return whether the limb's slow movement, however small, fails to repeat itself.

    Args:
        signals: The sensor's signals.
        has_gyro: Whether the rotation rate was measured. If not, the acceleration is used.
        reaching: Whether the task is to reach to and fro. Irregular movement can then lie on top of
            a regular reach. Real reaches vary too, but hardly about all three axes alike.
    """
    values = signals.gyro_rads if has_gyro or signals.accel_ms2 is None else signals.accel_ms2

    def regularity(band_hz: tuple[float, float]) -> float:
        whole_s = len(signals) * signals.step_s
        return float(_autocorrelation(values, signals, band_hz, _REPEAT_PERIOD_S, whole_s)[1].max())

    if not reaching:
        return regularity(_SLOW_BAND_HZ) < _MAX_IRREGULAR
    variances = np.linalg.eigvalsh(np.cov(band_pass(values, *_STEP_BAND_HZ, signals.step_s).T))
    # An accelerometer hardly senses rotation about the limb's own axis, so it skips this test.
    axis_ratio = float(np.sqrt(abs(variances[0]) / (variances[-1] + 1e-30))) if has_gyro else 1.0
    if axis_ratio > _MIN_AXIS_RATIO and regularity(_SLOW_BAND_HZ) < _MAX_IRREGULAR:
        return True
    is_all_round = axis_ratio > _MIN_AXIS_RATIO_ON_REACH
    return is_all_round and regularity(_STEP_BAND_HZ) < _MAX_IRREGULAR_ON_REACH


def _autocorrelation(
    values: Floats,
    signals: Signals,
    band_hz: tuple[float, float],
    lags_s: tuple[float, float],
    segment_s: float = _SEGMENT_S,
) -> tuple[Floats, Floats]:
    """Return each segment's mean square within a band, and its autocorrelation at a range of lags.

    The band is cut out of the spectrum, because a filter would let some of a strong tremor pass.
    The autocorrelation is divided by the taper's own, which is reliable up to a third of a segment.
    """
    size = min(len(values), signals.count(segment_s))
    starts = np.linspace(0, len(values) - size, 1 + round(4 * (len(values) / size - 1)))
    segments = sliding_window_view(values, size, axis=0)[starts.astype(np.intp)]
    taper = np.sqrt(np.hanning(size))
    spectra = rfft((segments - segments.mean(axis=-1, keepdims=True)) * taper, 2 * size)
    frequency_hz = rfftfreq(2 * size, signals.step_s)
    in_band = (band_hz[0] <= frequency_hz) & (frequency_hz <= band_hz[1])
    sums = irfft((np.abs(spectra) ** 2).sum(axis=1) * in_band)
    first, last = (min(signals.count(lag_s), size // 3) for lag_s in lags_s)
    lags = np.r_[0, first : last + 1]
    covariance = sums[:, lags] / irfft(np.abs(rfft(taper, 2 * size)) ** 2)[lags]
    return covariance[:, 0], covariance[:, 1:] / (covariance[:, :1] + 1e-30)
