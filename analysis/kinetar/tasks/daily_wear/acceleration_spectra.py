"""The spectra of a round's acceleration, in windows that are 5 s long and 1 s apart."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.fft import rfft
from scipy.signal.windows import hann

from kinetar.arrays import Floats, Mask
from kinetar.results import Span
from kinetar.signals import clock
from kinetar.signals.resampling import interpolate_linearly
from kinetar.tasks.daily_wear.accelerometer import Accelerometer
from kinetar.tasks.daily_wear.windows import (
    FREQUENCY_HZ,
    MAX_MISSING_FRACTION,
    MIN_WINDOWS,
    WINDOW_S,
)

_MIN_RATE_HZ, _MAX_RATE_HZ = 24.0, 400.0


@dataclass(frozen=True, eq=False)
class Spectra:
    """The overlapping windows of one accelerometer in one round.

    Attributes:
        power: The power in (m/s²)² in each bin of `FREQUENCY_HZ`, shaped (windows, bins). It is
            summed over the axes, so it does not depend on how the sensor is strapped on.
        complete: Which windows lack at most a tenth of their samples. Idle sleep is not lacking.
    """

    power: Floats
    complete: Mask


def acceleration_spectra(accelerometer: Accelerometer, span: Span) -> Spectra | None:
    """Return the spectra of `accelerometer` in `span`, or None if too few windows are complete."""
    first, stop = np.searchsorted(accelerometer.time_s, [span.start_s, span.end_s])
    # One more sample on each side lets a round lie partly or wholly in idle sleep.
    rows = slice(max(first - 1, 0), stop + 1)
    time_s, accel_ms2 = clock.sort_samples(
        accelerometer.time_s[rows], accelerometer.accel_ms2[rows]
    )
    if len(time_s) < 2:
        return None
    # The grid follows the sensor's own samples, because interpolating between those of a slow
    # sensor would shrink a tremor.
    step_s = float(np.clip(clock.mean_step_s(time_s), 1 / _MAX_RATE_HZ, 1 / _MIN_RATE_HZ))
    size = round(WINDOW_S / step_s)
    starts = (np.arange(round(span.duration_s) - WINDOW_S + 1) / step_s).round().astype(np.intp)
    start_s = span.start_s + (time_s[1] - span.start_s) % step_s
    grid_s = start_s + step_s * np.arange(starts[-1] + size)

    missing = _is_missing(accelerometer, time_s, grid_s, step_s)
    complete = sliding_window_view(missing, size)[starts].mean(axis=1) <= MAX_MISSING_FRACTION
    if complete.sum() < MIN_WINDOWS:
        return None
    on_grid = interpolate_linearly(time_s, accel_ms2, grid_s).T.astype(np.float32, order="C")
    windows = sliding_window_view(on_grid, size, axis=1)[:, starts]
    taper = hann(size, sym=False).astype(np.float32)
    spectrum = rfft((windows - windows.mean(axis=2, keepdims=True)) * taper)
    spectrum = spectrum[..., : len(FREQUENCY_HZ)]
    power = np.zeros((len(starts), len(FREQUENCY_HZ)))
    power[:, : spectrum.shape[2]] = (spectrum.real**2 + spectrum.imag**2).sum(axis=0)
    return Spectra(power * 2 / (size * float(taper @ taper)), complete)


def _is_missing(
    accelerometer: Accelerometer, time_s: Floats, grid_s: Floats, step_s: float
) -> Mask:
    """Mark the points of `grid_s` that lie in a gap of `time_s`, other than idle sleep."""
    is_gap = np.diff(time_s) > clock.max_interpolated_step_s(step_s)
    for row in np.flatnonzero(is_gap):
        is_gap[row] = not accelerometer.is_idle_at((time_s[row] + time_s[row + 1]) / 2)
    return np.concatenate([[True], is_gap, [True]])[np.searchsorted(time_s, grid_s, side="right")]
