"""Tremor and movement in a round. They need no model."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import binary_opening, convolve1d

from kinetar.arrays import Floats, Mask
from kinetar.measures.tremor import LEVER_ARM_M
from kinetar.recording import Placement
from kinetar.tasks.daily_wear.windows import FREQUENCY_HZ, Windows, band

_TREMOR_HZ, _VOLUNTARY_HZ = (3.5, 8.0), (0.5, 3.0)
_PEAK_BINS = 7
_OVER_FLANKS, _OVER_VOLUNTARY = 3.0, 0.5
_LEAST_TREMOR_DEG_S, _LEAST_MOVEMENT_DEG_S = 3.0, 5.0
_LASTING_WINDOWS = 3


@dataclass(frozen=True, kw_only=True)
class Symptoms:
    tremor_time_pct: float
    tremor_hz: float | None
    tremor_rms_deg_s: float | None
    tremor_amplitude_cm: float | None
    """Estimated from the rotation. These three are medians of the time with tremor."""
    moving_time_pct: float
    speed_deg_s: float | None
    """The median of the time with movement."""
    still_time_pct: float


def symptoms_of(windows: Windows) -> Symptoms:
    power = windows.power.sum(axis=1)
    trembling, frequency_hz, tremor_deg_s = _tremor(power)
    speed_deg_s = np.sqrt(power[:, band(*_VOLUNTARY_HZ)].sum(axis=1))
    moving = speed_deg_s >= _LEAST_MOVEMENT_DEG_S
    swing_rad = 2 * np.sqrt(2) * np.radians(tremor_deg_s) / (2 * np.pi * frequency_hz)

    def percent(mask: Mask) -> float:
        return round(100 * float(mask[windows.whole].mean()), 1)

    def median(values: Floats, mask: Mask) -> float | None:
        own = values[mask & windows.whole]
        return round(float(np.median(own)), 2) if own.size else None

    return Symptoms(
        tremor_time_pct=percent(trembling),
        tremor_hz=median(frequency_hz, trembling),
        tremor_rms_deg_s=median(tremor_deg_s, trembling),
        tremor_amplitude_cm=median(100 * LEVER_ARM_M[Placement.FOREARM] * swing_rad, trembling),
        moving_time_pct=percent(moving),
        speed_deg_s=median(speed_deg_s, moving),
        still_time_pct=percent(~moving & ~trembling),
    )


def _tremor(power: Floats) -> tuple[Mask, Floats, Floats]:
    """A lasting peak that stands above both flanks.

    Steps have overtones among tremor's frequencies, but these are far weaker than their base.
    """
    around = convolve1d(power, np.ones(_PEAK_BINS), axis=1)
    rows = np.arange(len(power))
    peak = np.where(band(*_TREMOR_HZ), power, -1).argmax(axis=1)
    own = around[rows, peak]
    flanks = np.maximum(around[rows, peak - _PEAK_BINS], around[rows, peak + _PEAK_BINS])
    found = (
        (own > _OVER_FLANKS * flanks)
        & (own > _OVER_VOLUNTARY * around[:, band(*_VOLUNTARY_HZ)].max(axis=1))
        & (own > _LEAST_TREMOR_DEG_S**2)
    )
    return binary_opening(found, np.ones(_LASTING_WINDOWS, bool)), FREQUENCY_HZ[peak], np.sqrt(own)
