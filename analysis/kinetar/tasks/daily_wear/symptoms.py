"""Measures of tremor and movement in a round, which need no trained model."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import binary_opening, convolve1d

from kinetar.arrays import Floats, Mask
from kinetar.measures.tremor import LEVER_ARM_M
from kinetar.recording import Placement
from kinetar.tasks.daily_wear.windows import FREQUENCY_HZ, Windows, band

_TREMOR_HZ, _VOLUNTARY_HZ = (3.5, 8.0), (0.5, 3.0)
_PEAK_BINS = 7
_MIN_FLANK_RATIO, _MIN_VOLUNTARY_RATIO = 3.0, 0.5
_MIN_TREMOR_DEG_S, _MIN_MOVEMENT_DEG_S = 3.0, 5.0
_MIN_TREMOR_WINDOWS = 3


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
    """The median amplitude over the time with tremor, estimated from the rotation."""
    moving_time_pct: float
    """The percentage of the time with movement at 0.5 to 3 Hz."""
    speed_deg_s: float | None
    """The median RMS angular rate over the time with movement."""
    still_time_pct: float
    """The percentage of the time with neither tremor nor movement."""


def measure_symptoms(windows: Windows) -> Symptoms:
    """Measure tremor and movement in a round's `windows`, ignoring the incomplete ones."""
    power = windows.power.sum(axis=1)
    has_tremor, frequency_hz, tremor_deg_s = _detect_tremor(power)
    speed_deg_s = np.sqrt(power[:, band(*_VOLUNTARY_HZ)].sum(axis=1))
    moving = speed_deg_s >= _MIN_MOVEMENT_DEG_S
    peak_to_peak_rad = 2 * np.sqrt(2) * np.radians(tremor_deg_s) / (2 * np.pi * frequency_hz)

    def percent(mask: Mask) -> float:
        return round(100 * float(mask[windows.complete].mean()), 1)

    def median(values: Floats, mask: Mask) -> float | None:
        selected = values[mask & windows.complete]
        return round(float(np.median(selected)), 2) if selected.size else None

    return Symptoms(
        tremor_time_pct=percent(has_tremor),
        tremor_hz=median(frequency_hz, has_tremor),
        tremor_rms_deg_s=median(tremor_deg_s, has_tremor),
        tremor_amplitude_cm=median(
            100 * LEVER_ARM_M[Placement.FOREARM] * peak_to_peak_rad, has_tremor
        ),
        moving_time_pct=percent(moving),
        speed_deg_s=median(speed_deg_s, moving),
        still_time_pct=percent(~moving & ~has_tremor),
    )


def _detect_tremor(power: Floats) -> tuple[Mask, Floats, Floats]:
    """Detect tremor as a sustained spectral peak that stands out from the bands on both sides.

    Walking has harmonics in the tremor band, but they are far weaker than its fundamental. The peak
    is therefore also compared with the strongest one in the band of voluntary movement.

    Returns:
        For each window: whether it has tremor, the peak's frequency in Hz, and its RMS in °/s.
    """
    band_power = convolve1d(power, np.ones(_PEAK_BINS), axis=1)
    rows = np.arange(len(power))
    peak = np.where(band(*_TREMOR_HZ), power, -1).argmax(axis=1)
    peak_power = band_power[rows, peak]
    flank_power = np.maximum(
        band_power[rows, peak - _PEAK_BINS], band_power[rows, peak + _PEAK_BINS]
    )
    is_tremor = (
        (peak_power > _MIN_FLANK_RATIO * flank_power)
        & (peak_power > _MIN_VOLUNTARY_RATIO * band_power[:, band(*_VOLUNTARY_HZ)].max(axis=1))
        & (peak_power > _MIN_TREMOR_DEG_S**2)
    )
    return (
        binary_opening(is_tremor, np.ones(_MIN_TREMOR_WINDOWS, bool)),
        FREQUENCY_HZ[peak],
        np.sqrt(peak_power),
    )
