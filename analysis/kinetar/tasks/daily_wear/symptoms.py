"""Measures of tremor and movement in a round, which need no trained model."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.ndimage import binary_opening, convolve1d

from kinetar.arrays import Floats, Indices, Mask
from kinetar.measures.tremor import LEVER_ARM_M
from kinetar.recording import Placement
from kinetar.tasks.daily_wear.acceleration_spectra import Spectra
from kinetar.tasks.daily_wear.windows import FREQUENCY_HZ, Windows, band

Instrument = Literal["gyroscope", "accelerometer"]

_TREMOR_HZ, _VOLUNTARY_HZ = (3.5, 8.0), (0.5, 3.0)
_PEAK_BINS = 7
_MIN_FLANK_RATIO, _MIN_VOLUNTARY_RATIO = 3.0, 0.5
_MIN_TREMOR_DEG_S, _MIN_MOVEMENT_DEG_S = 3.0, 5.0
_MIN_TREMOR_MS2, _MIN_MOVEMENT_MS2 = 0.15, 0.18
_MIN_TREMOR_WINDOWS = 3
# Step rates reach from slow walking to fast running.
_STEP_HZ = (1.2, 3.4)
_HARMONIC_TOLERANCE_HZ, _MIN_HARMONIC_RATIO = 0.2, 2.0


@dataclass(frozen=True, kw_only=True)
class Symptoms:
    """Tremor and movement of one limb during one round."""

    tremor_time_pct: float
    """The percentage of the time with tremor."""
    tremor_hz: float | None
    """The median frequency over the time with tremor."""
    tremor_rms_deg_s: float | None
    """The median RMS angular rate of the tremor, over the time with tremor."""
    tremor_amplitude_cm: float | None
    """The median amplitude over the time with tremor. Compare it only within one instrument."""
    moving_time_pct: float
    """The percentage of the time with movement at 0.5 to 3 Hz."""
    speed_deg_s: float | None
    """The median RMS angular rate over the time with movement."""
    still_time_pct: float
    """The percentage of the time with neither tremor nor movement."""
    instrument: Instrument = "gyroscope"
    """What was measured with. The fields in °/s need a gyroscope, and those in m/s² replace them
    without one."""
    tremor_rms_ms2: float | None = None
    """The median RMS acceleration of the tremor, over the time with tremor."""
    movement_rms_ms2: float | None = None
    """The median RMS acceleration at 0.5 to 3 Hz, over the time with movement."""


def measure_symptoms(windows: Windows | Spectra) -> Symptoms:
    """Measure tremor and movement in a round's `windows`, ignoring the incomplete ones."""
    is_rotation = isinstance(windows, Windows)
    power = windows.power.sum(axis=1) if is_rotation else windows.power
    has_tremor, frequency_hz, tremor_rms = (
        _tremor_in_rotation(power) if is_rotation else _tremor_in_acceleration(power)
    )
    movement_rms = np.sqrt(power[:, band(*_VOLUNTARY_HZ)].sum(axis=1))
    moving = movement_rms >= (_MIN_MOVEMENT_DEG_S if is_rotation else _MIN_MOVEMENT_MS2)
    angular_frequency = 2 * np.pi * frequency_hz
    if is_rotation:
        peak_to_peak_rad = 2 * np.sqrt(2) * np.radians(tremor_rms) / angular_frequency
        amplitude_cm = 100 * LEVER_ARM_M[Placement.FOREARM] * peak_to_peak_rad
    else:
        amplitude_cm = 100 * 2 * np.sqrt(2) * tremor_rms / angular_frequency**2

    def percent(mask: Mask) -> float:
        return round(100 * float(mask[windows.complete].mean()), 1)

    def median(values: Floats, mask: Mask) -> float | None:
        selected = values[mask & windows.complete]
        return round(float(np.median(selected)), 2) if selected.size else None

    tremor, movement = median(tremor_rms, has_tremor), median(movement_rms, moving)
    return Symptoms(
        tremor_time_pct=percent(has_tremor),
        tremor_hz=median(frequency_hz, has_tremor),
        tremor_rms_deg_s=tremor if is_rotation else None,
        tremor_amplitude_cm=median(amplitude_cm, has_tremor),
        moving_time_pct=percent(moving),
        speed_deg_s=movement if is_rotation else None,
        still_time_pct=percent(~moving & ~has_tremor),
        instrument="gyroscope" if is_rotation else "accelerometer",
        tremor_rms_ms2=None if is_rotation else tremor,
        movement_rms_ms2=None if is_rotation else movement,
    )


def _tremor_in_rotation(power: Floats) -> tuple[Mask, Floats, Floats]:
    """Detect tremor as a sustained spectral peak that stands out from the bands on both sides.

    Walking has harmonics in the tremor band, but they are far weaker than its fundamental. The peak
    is therefore also compared with the strongest one in the band of voluntary movement.

    Returns:
        For each window: whether it has tremor, the peak's frequency in Hz, and its RMS in °/s.
    """
    peak, peak_power, stands_out = _tremor_peak(power)
    voluntary_power = _band_power(power)[:, band(*_VOLUNTARY_HZ)].max(axis=1)
    is_tremor = (
        stands_out
        & (peak_power > _MIN_VOLUNTARY_RATIO * voluntary_power)
        & (peak_power > _MIN_TREMOR_DEG_S**2)
    )
    return _sustained(is_tremor), FREQUENCY_HZ[peak], np.sqrt(peak_power)


def _tremor_in_acceleration(power: Floats) -> tuple[Mask, Floats, Floats]:
    """Do as `_tremor_in_rotation` does, with the RMS in m/s².

    An accelerometer also feels the impact of each step, whose harmonics can be as strong as their
    fundamental. A peak at a multiple of the step rate must therefore be stronger than another.
    """
    peak, peak_power, stands_out = _tremor_peak(power)
    frequency_hz = _centre_hz(power, peak)
    step = np.where(band(*_STEP_HZ), power, -1).argmax(axis=1)
    step_hz = _centre_hz(power, step)
    multiple = (frequency_hz / step_hz).round().clip(2)
    is_harmonic = np.abs(frequency_hz - multiple * step_hz) <= _HARMONIC_TOLERANCE_HZ
    slow_power = _band_power(power * band(_VOLUNTARY_HZ[0], _STEP_HZ[1])).max(axis=1)
    min_ratio = np.where(is_harmonic, _MIN_HARMONIC_RATIO, _MIN_VOLUNTARY_RATIO)
    is_tremor = (
        stands_out & (peak_power > min_ratio * slow_power) & (peak_power > _MIN_TREMOR_MS2**2)
    )
    return _sustained(is_tremor), frequency_hz, np.sqrt(peak_power)


def _tremor_peak(power: Floats) -> tuple[Indices, Floats, Mask]:
    """Return each window's highest bin in the tremor band, its power, and whether it stands out."""
    band_power = _band_power(power)
    rows = np.arange(len(power))
    peak = np.where(band(*_TREMOR_HZ), power, -1).argmax(axis=1)
    peak_power = band_power[rows, peak]
    flank_power = np.maximum(
        band_power[rows, peak - _PEAK_BINS], band_power[rows, peak + _PEAK_BINS]
    )
    return peak, peak_power, peak_power > _MIN_FLANK_RATIO * flank_power


def _band_power(power: Floats) -> Floats:
    """Return the power of a peak around each bin."""
    return np.asarray(convolve1d(power, np.ones(_PEAK_BINS), axis=1))


def _centre_hz(power: Floats, peak: Indices) -> Floats:
    """Return the frequency of each window's bin `peak`, refined by its two neighbours."""
    bins = peak[:, None] + np.arange(-1, 2, dtype=np.intp)
    weights = np.take_along_axis(power, bins, axis=1) + 1e-12
    return np.asarray(np.average(FREQUENCY_HZ[bins], axis=1, weights=weights))


def _sustained(is_tremor: Mask) -> Mask:
    return np.asarray(binary_opening(is_tremor, np.ones(_MIN_TREMOR_WINDOWS, bool)))
