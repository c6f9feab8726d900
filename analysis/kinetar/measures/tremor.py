"""Measures tremor as the spectral peak that stands above both its flanks, in windows of 2 s.

The spectrum of voluntary movement falls smoothly with frequency, and that of a knock is flat, so
neither has such a peak.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from kinetar.arrays import Floats, Indices, Mask, runs
from kinetar.orientation.motion import Motion
from kinetar.recording import Placement
from kinetar.results import Span, Spectrum
from kinetar.segmentation.tremor_removal import TREMOR_BAND_HZ
from kinetar.signals.spectrum import power_density

LEVER_ARM_M = {Placement.FOREARM: 0.15, Placement.HAND: 0.12, Placement.THIGH: 0.20}
"""Converts a rotation to the displacement of the limb's end, where there is no accelerometer."""
# The edge of a twisting limb moves visibly, although a sensor on its axis stays in place.
_LIMB_RADIUS_M = 0.05

_WINDOW_S, _HOP_S = 2.0, 0.25
_MIN_WINDOW_S = 0.9
_STEP_HZ = 0.1
_FREQUENCY_HZ = np.arange(0, 15.01, _STEP_HZ)
_PEAK_BINS, _FLANK_BINS = 10, 8  # ±1 Hz is the main lobe of the window.
_VOLUNTARY_BELOW_HZ = 2.8
_VOLUNTARY_M_S = 0.08
_RHYTHM_FROM_HZ, _MIN_RHYTHM_RMS_M_S, _MIN_RHYTHM_TO_PEAK_RATIO = 1.4, 0.03, 3.0
# A tremor's size is taken from this many of the largest windows, but from at most this share.
_SUSTAINED_WINDOWS, _MAX_TOP_SHARE = 12, 0.18


@dataclass(frozen=True, kw_only=True, eq=False)
class Spectrogram:
    """Power spectral densities, with one row for each of a series of overlapping windows."""

    interval_s: Floats
    """The interval that each window stands for, which ends midway to the next one's centre."""
    density: Floats
    """The density of the limb's velocity, in (m/s)² per Hz at `_FREQUENCY_HZ`."""
    rate_density: Floats | None
    """The density of the rotation rate in (°/s)² per Hz, or None without a gyroscope."""


@dataclass(frozen=True, kw_only=True)
class Tremor:
    """The tremor in a recording. The fields named `tremor_…` are an assessment's measures."""

    tremor_hz: float | None
    tremor_amplitude_cm: float
    tremor_rms_deg_s: float | None
    tremor_time_pct: float
    judged_s: float
    """The time in which tremor was looked for."""
    voluntary_s: float
    """The time with voluntary movement. It is not judged, unless the task is to move."""
    spans: tuple[Span, ...]
    spectrum: Spectrum

    @property
    def measures(self) -> dict[str, float | None]:
        """The measures by their keys."""
        return {key: value for key, value in vars(self).items() if key.startswith("tremor_")}


def spectrogram_of(
    motion: Motion, placement: Placement, parts: Sequence[Span], *, has_gyro: bool
) -> Spectrogram | None:
    """Compute the spectra in which tremor is looked for.

    Args:
        motion: The sensor's motion.
        placement: Where it sits, which gives the lever arm if there is no accelerometer.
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
        return np.vstack([_densities(values[slice(*each)], signals.step_s) for each in gapless])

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
        density = rate * LEVER_ARM_M[placement] ** 2
    else:
        # In the world's axes gravity is constant, so it does not enter the spectrum.
        accel = motion.orientation.apply(signals.accel_ms2)
        density = densities(accel) / (2 * np.pi * _FREQUENCY_HZ.clip(1)) ** 2
        density = density if rate is None else np.maximum(density, rate * _LIMB_RADIUS_M**2)
    return Spectrogram(
        interval_s=np.array(intervals_s),
        density=density,
        rate_density=None if rate is None else rate * np.degrees(1) ** 2,
    )


def measure_tremor(spectrogram: Spectrogram, visible_cm: float, *, moving: bool) -> Tremor | None:
    """Measure the tremor's size, frequency and duration.

    Args:
        spectrogram: The spectra of the recording.
        visible_cm: The smallest peak-to-peak size that counts as tremor.
        moving: Whether the task is to move. If not, windows with voluntary movement are skipped.

    Returns:
        The measures, or None if every window was skipped.
    """
    peaks, power, frequency_hz = _peaks(spectrogram.density)
    is_voluntary = _is_voluntary(spectrogram.density, power)
    judged = np.ones(len(power), bool) if moving else ~is_voluntary
    if not judged.any():
        return None
    durations_s = np.diff(spectrogram.interval_s)[:, 0]
    weight = durations_s[judged]
    sizes_cm = 100 * 2 * np.sqrt(2 * power) / (2 * np.pi * frequency_hz)
    amplitude_cm = _amplitude_cm(sizes_cm[judged], moving=moving)
    present = judged & (sizes_cm >= max(visible_cm, amplitude_cm / 5))
    present &= amplitude_cm >= visible_cm
    rates = spectrogram.rate_density
    reported = spectrogram.density * 100**2 if rates is None else rates
    return Tremor(
        tremor_hz=_frequency_hz(reported[present], frequency_hz[present], power[present]),
        tremor_amplitude_cm=amplitude_cm,
        tremor_rms_deg_s=None
        if rates is None
        else float(
            np.sqrt(
                np.average(
                    _power_above_flanks(rates)[range(len(peaks)), peaks][judged], weights=weight
                )
            )
        ),
        tremor_time_pct=float(100 * np.average(present[judged], weights=weight)),
        judged_s=float(weight.sum()),
        voluntary_s=float(durations_s[is_voluntary].sum()),
        spans=_spans(spectrogram.interval_s[present]),
        spectrum=Spectrum(
            _STEP_HZ,
            "cm/s per √Hz" if rates is None else "°/s per √Hz",
            tuple(float(f"{value:.3g}") for value in np.sqrt(reported[judged].mean(axis=0))),
        ),
    )


def _is_voluntary(density: Floats, peak_power: Floats) -> Mask:
    """Mark windows with much slow movement, or with a slow rhythm whose harmonic is the peak."""
    slow, rhythmic = (
        density[:, (low_hz <= _FREQUENCY_HZ) & (_FREQUENCY_HZ < _VOLUNTARY_BELOW_HZ)].sum(axis=1)
        * _STEP_HZ
        for low_hz in (0, _RHYTHM_FROM_HZ)
    )
    return np.asarray(
        (slow > np.maximum(_VOLUNTARY_M_S**2, peak_power))
        | (rhythmic > np.maximum(_MIN_RHYTHM_RMS_M_S**2, _MIN_RHYTHM_TO_PEAK_RATIO * peak_power))
    )


def _amplitude_cm(sizes_cm: Floats, *, moving: bool) -> float:
    """Return the largest sustained size, or the typical size if the limb is moving.

    The harmonics of a reaching movement come and go, and would pass for the largest tremor. A
    range of quantiles is averaged, so that no single window decides.
    """
    top_share = min(_MAX_TOP_SHARE, _SUSTAINED_WINDOWS / len(sizes_cm))
    shares = (
        np.linspace(0.3, 0.7, 9) if moving else np.linspace(1 - top_share, 1 - top_share / 9, 9)
    )
    return float(np.quantile(sizes_cm, shares).mean())


def _window_starts(length: int, size: int, step_s: float) -> Indices:
    """Spread the windows evenly, so that they lie at the same times at any sample rate."""
    count = 1 + round((length - size) * step_s / _HOP_S)
    return np.rint(np.linspace(0, length - size, count)).astype(np.intp)


def _densities(values: Floats, step_s: float) -> Floats:
    size = min(len(values), round(_WINDOW_S / step_s))
    windows = sliding_window_view(values, size, axis=0)[_window_starts(len(values), size, step_s)]
    _, density = power_density(windows, step_s, windows.shape[-1], round(1 / _STEP_HZ / step_s))
    return np.asarray(density[..., : len(_FREQUENCY_HZ)].sum(axis=1), np.float64)


def _power_above_flanks(density: Floats) -> Floats:
    """Return the power within 1 Hz of each frequency that exceeds the higher of its two flanks."""
    half_width = _PEAK_BINS + _FLANK_BINS + 1
    sums = np.cumsum(np.pad(density, ((0, 0), (half_width + 1, half_width)), mode="edge"), axis=1)

    def mean(first: int, last: int) -> Floats:
        stop, start = (
            half_width + 1 + bins + np.arange(density.shape[1]) for bins in (last, first - 1)
        )
        return np.asarray((sums[:, stop] - sums[:, start]) / (last - first + 1))

    flanks = np.maximum(mean(-half_width, -_PEAK_BINS - 2), mean(_PEAK_BINS + 2, half_width))
    above: Floats = mean(-_PEAK_BINS, _PEAK_BINS) - flanks
    return np.asarray(above.clip(0) * (2 * _PEAK_BINS + 1) * _STEP_HZ)


def _peaks(density: Floats) -> tuple[Indices, Floats, Floats]:
    """Return the bin, power and frequency of the peak with the largest displacement in each row."""
    in_band = (TREMOR_BAND_HZ[0] <= _FREQUENCY_HZ) & (TREMOR_BAND_HZ[1] >= _FREQUENCY_HZ)
    excess = _power_above_flanks(density)
    near = np.abs(_FREQUENCY_HZ[:, None] - _FREQUENCY_HZ) <= _PEAK_BINS * _STEP_HZ + 1e-6
    centroid_hz = ((density * _FREQUENCY_HZ) @ near / (density @ near + 1e-30)).clip(1)
    # The centroid excludes the flank of a slower peak, such as that of a hand turned at 2.5 Hz.
    may_be_peak = in_band & (centroid_hz >= TREMOR_BAND_HZ[0] - 0.4)
    peaks = np.where(may_be_peak, excess / centroid_hz**2, -1).argmax(axis=1)
    rows = np.arange(len(density))
    return peaks, (excess * may_be_peak)[rows, peaks], centroid_hz[rows, peaks]


def _frequency_hz(density: Floats, peaks_hz: Floats, power: Floats) -> float | None:
    if not len(density):
        return None
    usual_hz = np.quantile(peaks_hz, 0.5, weights=power, method="inverted_cdf")
    near = np.abs(_FREQUENCY_HZ - usual_hz) <= 1
    return float(_FREQUENCY_HZ[near][density.mean(axis=0)[near].argmax()])


def _spans(intervals_s: Floats) -> tuple[Span, ...]:
    spans: list[Span] = []
    for start_s, end_s in intervals_s.round(3).tolist():
        spans.append(
            Span(spans.pop().start_s if spans and spans[-1].end_s == start_s else start_s, end_s)
        )
    return tuple(spans)
