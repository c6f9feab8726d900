"""A round's rotation as the paper's windows: band-passed, 5 s long and 1 s apart."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.signal import firwin, oaconvolve, periodogram

from kinetar.arrays import Floats, Mask, principal_axes
from kinetar.recording import Sensor
from kinetar.results import Span
from kinetar.signals.quality import clean, gyro_clipped
from kinetar.signals.resampling import interpolate_linearly, resample
from kinetar.tasks.daily_wear.worn import Gyroscope

RATE_HZ = 64
LENGTH = 5 * RATE_HZ
BAND_HZ = (0.5, 15.0)
FREQUENCY_HZ = np.arange(LENGTH // 2 + 1) / 5
FEWEST_WINDOWS = 10
_FILTER_S = 8.0
_MOST_MISSING = 0.1


@dataclass(frozen=True, eq=False)
class Windows:
    rate_deg_s: Floats
    """Shaped (windows, axes, samples)."""
    whole: Mask
    """Which of them lack next to no samples."""
    clipped: bool = False

    @cached_property
    def power(self) -> Floats:
        """In (°/s)² at each of `FREQUENCY_HZ`, so that a band's power is its sum."""
        density = periodogram(self.rate_deg_s, RATE_HZ, "hann", detrend=False)[1]
        return np.asarray(density * FREQUENCY_HZ[1])


def band(low_hz: float, high_hz: float) -> Mask:
    return (low_hz <= FREQUENCY_HZ) & (high_hz >= FREQUENCY_HZ)


def windows_of(gyroscope: Gyroscope, span: Span) -> Windows | None:
    """None where too few of them are whole."""
    own = gyroscope.during(span.start_s - _FILTER_S / 2, span.end_s + _FILTER_S / 2)
    if len(own.time_s) < LENGTH or np.ptp(own.time_s) < FEWEST_WINDOWS:
        return None
    sensor = clean(Sensor(own.time_s, gyro_rads=own.rate_rads))[0]
    signals = resample(sensor, span.start_s)
    taps = firwin(signals.count(_FILTER_S) | 1, BAND_HZ, pass_zero=False, fs=1 / signals.step_s)
    centred = signals.gyro_rads - np.median(signals.gyro_rads[~signals.missing], axis=0)
    centred[signals.missing] = 0
    passed = oaconvolve(np.degrees(centred), taps[:, None], "same", axes=0)

    time_s = np.arange(round(span.duration_s) * RATE_HZ) / RATE_HZ
    rate_deg_s = _in_own_axes(interpolate_linearly(signals.time_s, passed, time_s))
    missing = np.interp(time_s, signals.time_s, signals.missing, left=1, right=1)
    whole = sliding_window_view(missing, LENGTH)[::RATE_HZ].mean(axis=1) <= _MOST_MISSING
    if whole.sum() < FEWEST_WINDOWS:
        return None
    cut = sliding_window_view(rate_deg_s, LENGTH, axis=0)[::RATE_HZ]
    return Windows(np.ascontiguousarray(cut), whole, bool(gyro_clipped(sensor).any()))


def _in_own_axes(rate: Floats) -> Floats:
    """The movement's axes in place of the sensor's, so that neither strap nor side matters."""
    turned = rate @ principal_axes(rate).T
    return np.asarray(turned * np.where((turned**3).sum(axis=0) < 0, -1, 1))
