"""The tremor engine: in each two seconds, the peak that stands above the spectrum on both sides.

Voluntary movement falls off smoothly with frequency, and a knock is flat, so neither is a peak.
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
from kinetar.segmentation.tremor import TREMOR_BAND_HZ
from kinetar.signals.spectrum import power_density

LEVER_ARM_M = {Placement.FOREARM: 0.15, Placement.HAND: 0.12, Placement.THIGH: 0.20}
"""From a turn to the displacement of the limb's end, where no accelerometer measures that."""
_LIMB_RADIUS_M = 0.05  # A twisting limb's edge moves, though a sensor on its axis does not.

_WINDOW_S, _HOP_S = 2.0, 0.25
_SHORTEST_WINDOW_S = 0.9
_STEP_HZ = 0.1
_FREQUENCY_HZ = np.arange(0, 15.01, _STEP_HZ)
_PEAK_BINS, _FLANK_BINS = 10, 8  # ±1 Hz is the main lobe of the window.
_VOLUNTARY_BELOW_HZ = 2.8
_VOLUNTARY_M_S = 0.08
_BEAT_FROM_HZ, _BEAT_M_S, _BEAT_OVER_OVERTONE = 1.4, 0.03, 3.0
_LASTING_WINDOWS = 12


@dataclass(frozen=True, kw_only=True, eq=False)
class Windows:
    """One row for each stretch of samples."""

    share_s: Floats
    """From when to when it is the nearest window."""
    density: Floats
    """Of the limb's velocity, in (m/s)² per Hz at `_FREQUENCY_HZ`."""
    rate_density: Floats | None
    """Of the rotation, in (°/s)² per Hz."""


@dataclass(frozen=True, kw_only=True)
class Tremor:
    tremor_hz: float | None
    tremor_amplitude_cm: float
    tremor_rms_deg_s: float | None
    tremor_time_pct: float
    judged_s: float
    voluntary_s: float
    """The time that was passed over, or in a moving task the time that was moved."""
    spans: tuple[Span, ...]
    spectrum: Spectrum

    @property
    def measures(self) -> dict[str, float | None]:
        return {key: value for key, value in vars(self).items() if key.startswith("tremor_")}


def windows_of(
    motion: Motion, placement: Placement, parts: Sequence[Span], *, has_gyro: bool
) -> Windows | None:
    """None where no part is long enough, gaps aside."""
    signals = motion.signals
    inside = np.zeros(len(signals), bool)
    for part in parts:
        inside |= (signals.time_s >= part.start_s) & (signals.time_s <= part.end_s)
    stretches = [
        r
        for r in runs(inside & ~signals.missing)
        if r[1] - r[0] >= signals.count(_SHORTEST_WINDOW_S)
    ]
    if not stretches:
        return None

    def densities(values: Floats) -> Floats:
        return np.vstack([_densities(values[slice(*each)], signals.step_s) for each in stretches])

    shares_s: list[tuple[float, float]] = []
    for start, stop in stretches:
        size = min(stop - start, signals.count(_WINDOW_S))
        centres_s = signals.time_s[start + _starts(stop - start, size, signals.step_s) + size // 2]
        edges_s = [
            signals.time_s[start],
            *(centres_s[1:] + centres_s[:-1]) / 2,
            signals.time_s[stop - 1],
        ]
        shares_s += pairwise(edges_s)

    rate = densities(signals.gyro_rads) if has_gyro else None
    if signals.accel_ms2 is None:
        assert rate is not None
        density = rate * LEVER_ARM_M[placement] ** 2
    else:
        # In the world's axes gravity is steady, and so drops out.
        accel = motion.orientation.apply(signals.accel_ms2)
        density = densities(accel) / (2 * np.pi * _FREQUENCY_HZ.clip(1)) ** 2
        density = density if rate is None else np.maximum(density, rate * _LIMB_RADIUS_M**2)
    return Windows(
        share_s=np.array(shares_s),
        density=density,
        rate_density=None if rate is None else rate * np.degrees(1) ** 2,
    )


def measure_tremor(windows: Windows, visible_cm: float, *, moving: bool) -> Tremor | None:
    """None where the limb moved all the time, though it was to be still."""
    peaks, power, frequency_hz = _peaks(windows.density)
    is_voluntary = _is_voluntary(windows.density, power)
    judged = np.ones(len(power), bool) if moving else ~is_voluntary
    if not judged.any():
        return None
    durations_s = np.diff(windows.share_s)[:, 0]
    weight = durations_s[judged]
    sizes_cm = 100 * 2 * np.sqrt(2 * power) / (2 * np.pi * frequency_hz)
    amplitude_cm = _amplitude_cm(sizes_cm[judged], moving=moving)
    present = judged & (sizes_cm >= max(visible_cm, amplitude_cm / 5))
    present &= amplitude_cm >= visible_cm
    rates = windows.rate_density
    shown = windows.density * 100**2 if rates is None else rates
    return Tremor(
        tremor_hz=_frequency_hz(shown[present], frequency_hz[present], power[present]),
        tremor_amplitude_cm=amplitude_cm,
        tremor_rms_deg_s=None
        if rates is None
        else float(
            np.sqrt(np.average(_excess(rates)[range(len(peaks)), peaks][judged], weights=weight))
        ),
        tremor_time_pct=float(100 * np.average(present[judged], weights=weight)),
        judged_s=float(weight.sum()),
        voluntary_s=float(durations_s[is_voluntary].sum()),
        spans=_spans(windows.share_s[present]),
        spectrum=Spectrum(
            _STEP_HZ,
            "cm/s per √Hz" if rates is None else "°/s per √Hz",
            tuple(float(f"{value:.3g}") for value in np.sqrt(shown[judged].mean(axis=0))),
        ),
    )


def _is_voluntary(density: Floats, peak_power: Floats) -> Mask:
    """Much slow movement, or a smaller beat of which the peak would be the overtone."""
    slow, beat = (
        density[:, (low_hz <= _FREQUENCY_HZ) & (_FREQUENCY_HZ < _VOLUNTARY_BELOW_HZ)].sum(axis=1)
        * _STEP_HZ
        for low_hz in (0, _BEAT_FROM_HZ)
    )
    return np.asarray(
        (slow > np.maximum(_VOLUNTARY_M_S**2, peak_power))
        | (beat > np.maximum(_BEAT_M_S**2, _BEAT_OVER_OVERTONE * peak_power))
    )


def _amplitude_cm(sizes_cm: Floats, *, moving: bool) -> float:
    """The largest that lasts; but in a reach, whose overtones come and go, the typical.

    A range of quantiles is averaged, so that no single window decides.
    """
    top = min(0.18, _LASTING_WINDOWS / len(sizes_cm))
    shares = np.linspace(0.3, 0.7, 9) if moving else np.linspace(1 - top, 1 - top / 9, 9)
    return float(np.quantile(sizes_cm, shares).mean())


def _starts(length: int, size: int, step_s: float) -> Indices:
    """Spread evenly, so that windows lie at the same times at any sample rate."""
    count = 1 + round((length - size) * step_s / _HOP_S)
    return np.rint(np.linspace(0, length - size, count)).astype(np.intp)


def _densities(values: Floats, step_s: float) -> Floats:
    size = min(len(values), round(_WINDOW_S / step_s))
    stretches = sliding_window_view(values, size, axis=0)[_starts(len(values), size, step_s)]
    _, density = power_density(stretches, step_s, stretches.shape[-1], round(1 / _STEP_HZ / step_s))
    return np.asarray(density[..., : len(_FREQUENCY_HZ)].sum(axis=1), np.float64)


def _excess(density: Floats) -> Floats:
    """For each frequency, the power within 1 Hz of it above the higher of its two flanks."""
    reach = _PEAK_BINS + _FLANK_BINS + 1
    sums = np.cumsum(np.pad(density, ((0, 0), (reach + 1, reach)), mode="edge"), axis=1)

    def mean(first: int, last: int) -> Floats:
        stop, start = (reach + 1 + bins + np.arange(density.shape[1]) for bins in (last, first - 1))
        return np.asarray((sums[:, stop] - sums[:, start]) / (last - first + 1))

    flanks = np.maximum(mean(-reach, -_PEAK_BINS - 2), mean(_PEAK_BINS + 2, reach))
    above: Floats = mean(-_PEAK_BINS, _PEAK_BINS) - flanks
    return np.asarray(above.clip(0) * (2 * _PEAK_BINS + 1) * _STEP_HZ)


def _peaks(density: Floats) -> tuple[Indices, Floats, Floats]:
    """Of the peak with the largest displacement in each row: its bin, power and frequency."""
    in_band = (TREMOR_BAND_HZ[0] <= _FREQUENCY_HZ) & (TREMOR_BAND_HZ[1] >= _FREQUENCY_HZ)
    excess = _excess(density)
    near = np.abs(_FREQUENCY_HZ[:, None] - _FREQUENCY_HZ) <= _PEAK_BINS * _STEP_HZ + 1e-6
    centroid_hz = ((density * _FREQUENCY_HZ) @ near / (density @ near + 1e-30)).clip(1)
    # Not the flank of something slower, such as a hand turned at 2.5 Hz.
    is_own = in_band & (centroid_hz >= TREMOR_BAND_HZ[0] - 0.4)
    peaks = np.where(is_own, excess / centroid_hz**2, -1).argmax(axis=1)
    rows = np.arange(len(density))
    return peaks, (excess * is_own)[rows, peaks], centroid_hz[rows, peaks]


def _frequency_hz(density: Floats, peaks_hz: Floats, power: Floats) -> float | None:
    if not len(density):
        return None
    usual_hz = np.quantile(peaks_hz, 0.5, weights=power, method="inverted_cdf")
    near = np.abs(_FREQUENCY_HZ - usual_hz) <= 1
    return float(_FREQUENCY_HZ[near][density.mean(axis=0)[near].argmax()])


def _spans(shares_s: Floats) -> tuple[Span, ...]:
    spans: list[Span] = []
    for start_s, end_s in shares_s.round(3).tolist():
        spans.append(
            Span(spans.pop().start_s if spans and spans[-1].end_s == start_s else start_s, end_s)
        )
    return tuple(spans)
