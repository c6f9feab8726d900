"""Cutting a round's angular rate into band-pass filtered windows, 5 s long and 1 s apart."""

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
from kinetar.tasks.daily_wear.wear_detection import Gyroscope

RATE_HZ = 64
WINDOW_S = 5
WINDOW_SAMPLES = WINDOW_S * RATE_HZ
"""The number of samples in a window."""
BAND_HZ = (0.5, 15.0)
FREQUENCY_HZ = np.arange(WINDOW_SAMPLES // 2 + 1) / WINDOW_S
MIN_WINDOWS = 10
"""The number of complete windows that a round needs in order to be measured."""
_FILTER_LENGTH_S = 8.0
MAX_MISSING_FRACTION = 0.1


@dataclass(frozen=True, eq=False)
class Windows:
    """The overlapping windows of one sensor in one round.

    Attributes:
        rate_deg_s: The angular rate about the round's principal axes, shaped (windows, 3, samples).
        complete: Which windows are complete, meaning that at most a tenth of their samples are
            missing.
        clipped: Whether the gyroscope reached the limit of its range.
    """

    rate_deg_s: Floats
    complete: Mask
    clipped: bool = False

    @cached_property
    def power(self) -> Floats:
        """The power in (°/s)² in each bin of `FREQUENCY_HZ`.

        A band's power is the sum of its bins.
        """
        density = periodogram(self.rate_deg_s, RATE_HZ, "hann", detrend=False)[1]
        return np.asarray(density * FREQUENCY_HZ[1])


def band(low_hz: float, high_hz: float) -> Mask:
    """Return a mask of the bins of `FREQUENCY_HZ` from `low_hz` to `high_hz`, inclusive."""
    return (low_hz <= FREQUENCY_HZ) & (high_hz >= FREQUENCY_HZ)


def cut_windows(gyroscope: Gyroscope, span: Span) -> Windows | None:
    """Filter and resample the readings of `gyroscope` during `span`, and cut them into windows.

    Returns:
        The windows, or None if too few of them are complete.
    """
    padded = gyroscope.during(
        span.start_s - _FILTER_LENGTH_S / 2, span.end_s + _FILTER_LENGTH_S / 2
    )
    if len(padded.time_s) < WINDOW_SAMPLES or np.ptp(padded.time_s) < MIN_WINDOWS:
        return None
    sensor = clean(Sensor(padded.time_s, gyro_rads=padded.rate_rads), find_faults=False)[0]
    signals = resample(sensor, span.start_s)
    taps = firwin(
        signals.count(_FILTER_LENGTH_S) | 1, BAND_HZ, pass_zero=False, fs=1 / signals.step_s
    )
    centred = signals.gyro_rads - np.median(signals.gyro_rads[~signals.missing], axis=0)
    centred[signals.missing] = 0
    filtered = oaconvolve(np.degrees(centred), taps[:, None], "same", axes=0)

    time_s = np.arange(round(span.duration_s) * RATE_HZ) / RATE_HZ
    rate_deg_s = _in_principal_axes(interpolate_linearly(signals.time_s, filtered, time_s))
    missing = np.interp(time_s, signals.time_s, signals.missing, left=1, right=1)
    is_complete = (
        sliding_window_view(missing, WINDOW_SAMPLES)[::RATE_HZ].mean(axis=1) <= MAX_MISSING_FRACTION
    )
    if is_complete.sum() < MIN_WINDOWS:
        return None
    windowed = sliding_window_view(rate_deg_s, WINDOW_SAMPLES, axis=0)[::RATE_HZ]
    return Windows(np.ascontiguousarray(windowed), is_complete, bool(gyro_clipped(sensor).any()))


def _in_principal_axes(rate: Floats) -> Floats:
    """Express `rate` in its principal axes, each directed so that the third moment is positive.

    The result depends neither on how the sensor is strapped on nor on the side of the body.
    """
    rotated = rate @ principal_axes(rate).T
    return np.asarray(rotated * np.where((rotated**3).sum(axis=0) < 0, -1, 1))
