"""Computes the spectra in which tremor is looked for, in windows of 2 s, and finds their peaks.

The spectrum of voluntary movement falls smoothly with frequency, so a tremor is a peak that stands
above both its flanks. A few knocks in a row have such a peak too, so they are clipped beforehand.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.ndimage import maximum_filter1d, median_filter, percentile_filter

from kinetar.arrays import Floats, Indices, runs
from kinetar.orientation.motion import Motion
from kinetar.results import Span
from kinetar.segmentation.tremor_removal import TREMOR_BAND_HZ
from kinetar.signals.filters import high_pass
from kinetar.signals.spectrum import power_density

STEP_HZ = 0.1
FREQUENCY_HZ = np.arange(0, 15.01, STEP_HZ)

# The edge of a twisting limb moves visibly, although a sensor on its axis stays in place.
_LIMB_RADIUS_M = 0.05

_WINDOW_S, _HOP_S = 2.0, 0.25
_MIN_WINDOW_S = 0.9
_PEAK_BINS, _FLANK_BINS = 10, 8  # ±1 Hz is the main lobe of the window.
_NOISE_BANDWIDTH_HZ = 1.5 / _WINDOW_S  # This is the Hann window's equivalent noise bandwidth.
_BASELINE_S = 0.6
# An oscillation counts if it fills three quarters of this time. Presses leave more of it calm.
_LEVEL_WINDOW_S, _LEVEL_PERCENTILE = 1.2, 25
_MAX_PEAK_TO_LEVEL_RATIO = 4.5  # A sine wave has 2.6.
_MAX_REMOVED_TO_FAST_RATIO = 2.0


@dataclass(frozen=True, kw_only=True, eq=False)
class Spectrogram:
    """Power spectral densities, with one row for each of a series of overlapping windows."""

    interval_s: Floats
    """The interval that each window stands for, which ends midway to the next one's centre."""
    density: Floats
    """The density of the limb's velocity, in (m/s)² per Hz at `FREQUENCY_HZ`."""
    rate_density: Floats | None
    """The density of the rotation rate in (°/s)² per Hz, or None without a gyroscope."""

    def band_power(self, low_hz: float, high_hz: float) -> Floats:
        """Return each window's mean square velocity from `low_hz` up to `high_hz`, in (m/s)²."""
        in_band = (low_hz <= FREQUENCY_HZ) & (high_hz > FREQUENCY_HZ)
        return np.asarray(self.density[:, in_band].sum(axis=1) * STEP_HZ)


@dataclass(frozen=True, kw_only=True, eq=False)
class Peaks:
    """The peak with the largest displacement in the tremor band, for each window."""

    bins: Indices
    frequency_hz: Floats
    power: Floats
    """The mean square velocity in (m/s)² by which the peak exceeds the higher of its flanks."""
    prominence: Floats
    """The ratio of the peak's mean density to that of the higher flank."""
    size_cm: Floats
    """The peak-to-peak displacement of a sine wave with the peak's power and frequency."""
    upper_bound_cm: Floats
    """The size of the largest tremor that fits under the spectrum, whether it has a peak or not."""


def spectrogram_of(
    motion: Motion, lever_arm_m: float, parts: Sequence[Span], *, has_gyro: bool
) -> Spectrogram | None:
    """Compute the spectra in which tremor is looked for.

    Args:
        motion: The sensor's motion.
        lever_arm_m: Converts rotation to displacement if there is no accelerometer.
        parts: The intervals to cover.
        has_gyro: Whether the rotation rate was measured.

    Returns:
        The spectra, or None if no part has enough consecutive samples for a window.
    """
    signals = motion.signals
    inside = np.zeros(len(signals), bool)
    for part in parts:
        inside |= (signals.time_s >= part.start_s) & (signals.time_s <= part.end_s)
    gapless = [
        r for r in runs(inside & ~signals.missing) if r[1] - r[0] >= signals.count(_MIN_WINDOW_S)
    ]
    if not gapless:
        return None

    def densities(values: Floats) -> Floats:
        clipped = values.copy()
        # A part's samples are joined across its gaps, lest a tremor beside one pass for a knock.
        for start, stop in runs(inside):
            rows = start + np.flatnonzero(~signals.missing[start:stop])
            if len(rows) >= signals.count(_MIN_WINDOW_S):
                clipped[rows] = _clip_transients(values[rows], signals.step_s)
        return np.vstack([_densities(clipped[slice(*each)], signals.step_s) for each in gapless])

    intervals_s: list[tuple[float, float]] = []
    for start, stop in gapless:
        size = min(stop - start, signals.count(_WINDOW_S))
        centres_s = signals.time_s[
            start + _window_starts(stop - start, size, signals.step_s) + size // 2
        ]
        edges_s = [
            signals.time_s[start],
            *(centres_s[1:] + centres_s[:-1]) / 2,
            signals.time_s[stop - 1],
        ]
        intervals_s += pairwise(edges_s)

    rate = densities(signals.gyro_rads) if has_gyro else None
    if signals.accel_ms2 is None:
        assert rate is not None
        density = rate * lever_arm_m**2
    else:
        # In the world's axes gravity is constant, so it does not enter the spectrum.
        accel = motion.orientation.apply(signals.accel_ms2)
        density = densities(accel) / (2 * np.pi * FREQUENCY_HZ.clip(1)) ** 2
        density = density if rate is None else np.maximum(density, rate * _LIMB_RADIUS_M**2)
    return Spectrogram(
        interval_s=np.array(intervals_s),
        density=density,
        rate_density=None if rate is None else rate * np.degrees(1) ** 2,
    )


def find_peaks(density: Floats) -> Peaks:
    """Find the tremor peak in each row of a spectrogram's velocity `density`."""
    in_band = (TREMOR_BAND_HZ[0] <= FREQUENCY_HZ) & (TREMOR_BAND_HZ[1] >= FREQUENCY_HZ)
    excess = power_above_flanks(density)
    near = np.abs(FREQUENCY_HZ[:, None] - FREQUENCY_HZ) <= _PEAK_BINS * STEP_HZ + 1e-6
    total = density @ near + 1e-30
    centroid_hz = ((density * FREQUENCY_HZ) @ near / total).clip(1)
    # The centroid excludes the flank of a slower peak, such as that of a hand turned at 2.5 Hz.
    may_be_peak = in_band & (centroid_hz >= TREMOR_BAND_HZ[0] - 0.4)
    bins = np.where(may_be_peak, excess / centroid_hz**2, -1).argmax(axis=1)
    at_peak = np.arange(len(density)), bins
    power = (excess * may_be_peak)[at_peak]
    bounds_cm = _size_cm(density[:, in_band] * _NOISE_BANDWIDTH_HZ, FREQUENCY_HZ[in_band])
    return Peaks(
        bins=bins,
        frequency_hz=centroid_hz[at_peak],
        power=power,
        prominence=1 / (1 - power / (total[at_peak] * STEP_HZ)).clip(1e-6),
        size_cm=_size_cm(power, centroid_hz[at_peak]),
        upper_bound_cm=bounds_cm.max(axis=1),
    )


def power_above_flanks(density: Floats) -> Floats:
    """Return the power in `density` within 1 Hz of each frequency, less its higher flank's."""
    half_width = _PEAK_BINS + _FLANK_BINS + 1
    sums = np.cumsum(np.pad(density, ((0, 0), (half_width + 1, half_width)), mode="edge"), axis=1)

    def mean(first: int, last: int) -> Floats:
        stop, start = (
            half_width + 1 + bins + np.arange(density.shape[1]) for bins in (last, first - 1)
        )
        return np.asarray((sums[:, stop] - sums[:, start]) / (last - first + 1))

    flanks = np.maximum(mean(-half_width, -_PEAK_BINS - 2), mean(_PEAK_BINS + 2, half_width))
    above: Floats = mean(-_PEAK_BINS, _PEAK_BINS) - flanks
    return np.asarray(above.clip(0) * (2 * _PEAK_BINS + 1) * STEP_HZ)


def _size_cm(power: Floats, frequency_hz: Floats) -> Floats:
    """Return the peak-to-peak displacement of a sine wave whose mean square velocity is `power`."""
    return np.asarray(100 * 2 * np.sqrt(2 * power) / (2 * np.pi * frequency_hz))


def _clip_transients(values: Floats, step_s: float) -> Floats:
    """Clip knocks and presses on the screen to the level around them, like a Hampel filter.

    The level is a low running percentile of the distance from the baseline. The baseline is a
    running median, because a linear filter would spread a knock over time.
    """
    size = round(_BASELINE_S / step_s) | 1
    baseline = np.column_stack([median_filter(axis, size, mode="mirror") for axis in values.T])
    deviation = values - baseline
    magnitude = np.linalg.norm(deviation, axis=1)
    half = min(round(_LEVEL_WINDOW_S / step_s), len(values) - 1) // 2
    # The ends take the level of the nearest whole window. Padding would count a knock there twice.
    whole_windows = np.arange(len(values)).clip(half, len(values) - 1 - half)
    level = percentile_filter(magnitude, _LEVEL_PERCENTILE, 2 * half + 1)[whole_windows]
    # The running maximum restores the first and last cycles, which a low percentile cuts off.
    limit = _MAX_PEAK_TO_LEVEL_RATIO * maximum_filter1d(level, 2 * half + 1)
    # The crest of a smooth movement stands out from a running median too, and flattening it would
    # add harmonics. So the clipping may remove only about as much as is as fast as tremor.
    fast = np.linalg.norm(high_pass(values, TREMOR_BAND_HZ[0], step_s), axis=1)
    removable = _MAX_REMOVED_TO_FAST_RATIO * maximum_filter1d(fast, size // 4)
    removed = (magnitude - limit).clip(0, removable)
    return np.asarray(values - deviation * (removed / (magnitude + 1e-30))[:, None])


def _window_starts(length: int, size: int, step_s: float) -> Indices:
    """Spread the windows evenly, so that they lie at the same times at any sample rate."""
    count = 1 + round((length - size) * step_s / _HOP_S)
    return np.rint(np.linspace(0, length - size, count)).astype(np.intp)


def _densities(values: Floats, step_s: float) -> Floats:
    """Return the density of each window, summed over the axes.

    A window that a gap has shortened spreads a peak over its flanks. The density is scaled so that
    the peak of a sine wave keeps its power all the same.
    """
    size = min(len(values), round(_WINDOW_S / step_s))

    def density_of(windows: Floats) -> Floats:
        _, density = power_density(windows, step_s, size, round(1 / STEP_HZ / step_s))
        return np.asarray(density[..., : len(FREQUENCY_HZ)].sum(axis=1), np.float64)

    unit_sine = np.sqrt(2) * np.sin(2 * np.pi * np.mean(TREMOR_BAND_HZ) * step_s * np.arange(size))
    gain = power_above_flanks(density_of(unit_sine[None, None])).max()
    windows = sliding_window_view(values, size, axis=0)[_window_starts(len(values), size, step_s)]
    return np.asarray(density_of(windows) / gain)
