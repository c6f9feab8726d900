"""Finds tremor in a trace, so that it counts neither as strokes nor as amplitude or speed."""

from dataclasses import dataclass

import numpy as np

from kinetar.arrays import Floats
from kinetar.signals.filters import band_pass
from kinetar.signals.spectrum import power_density

TREMOR_BAND_HZ = (3.5, 12.0)
_HALF_WIDTH_HZ = 1.2
_NARROWEST_HALF_WIDTH_HZ = 0.6
_LEAST_RMS_DEG_S = 5.0
_LEAST_PROMINENCE = 4.0
_LEAST_CALM_S = 1.5
_NEGLIGIBLE_SHARE = 0.08
_TRANSIENT_SHARE = 0.5  # What a narrow filter leaves of a tremor where that begins or ends.


@dataclass(frozen=True)
class Tremor:
    frequency_hz: float
    rms_deg_s: float

    @property
    def swing_deg(self) -> float:
        """From peak to peak."""
        return float(np.sqrt(2) * self.rms_deg_s / (np.pi * self.frequency_hz))


def separate_tremor(
    rate_deg_s: Floats, step_s: float, bout: slice, movement_hz: float
) -> tuple[Floats, float]:
    """The rate less a narrow band around the tremor, and the swing in degrees that is left in.

    Tremor stays in where the filter would take more of the movement than of the tremor.
    """
    around = (rate_deg_s[: bout.start], rate_deg_s[bout.stop :])
    found = (_find(calm, step_s) for calm in around if len(calm) * step_s >= _LEAST_CALM_S)
    at_rest = max(filter(None, found), key=lambda tremor: tremor.rms_deg_s, default=None)
    tremor = at_rest or _find(rate_deg_s[bout], step_s)
    if tremor is None:
        return rate_deg_s, 0.0
    # Seen in the bout alone, it may be the movement's own shape.
    harmonic = any(abs(tremor.frequency_hz / movement_hz - n) < 0.1 * n for n in (2, 3))
    half_width_hz = min(_HALF_WIDTH_HZ, (tremor.frequency_hz - movement_hz) / 3)
    negligible = tremor.rms_deg_s < _NEGLIGIBLE_SHARE * rate_deg_s[bout].std()
    if (harmonic and not at_rest) or half_width_hz < _NARROWEST_HALF_WIDTH_HZ or negligible:
        return rate_deg_s, at_rest.swing_deg if at_rest else 0.0
    edges_hz = (tremor.frequency_hz - half_width_hz, tremor.frequency_hz + half_width_hz)
    removed_deg_s = band_pass(rate_deg_s, *edges_hz, step_s)
    largest_swing_deg = float(np.ptp(removed_deg_s)) / (2 * np.pi * tremor.frequency_hz)
    return rate_deg_s - removed_deg_s, _TRANSIENT_SHARE * largest_swing_deg


def _find(rate_deg_s: Floats, step_s: float) -> Tremor | None:
    """The band's strongest frequency, if it stands clear of the slower movement below it."""
    size = min(len(rate_deg_s), round(2 / step_s))
    frequency_hz, density = power_density(rate_deg_s, step_s, size, round(8 / step_s))
    band = np.flatnonzero((frequency_hz >= TREMOR_BAND_HZ[0]) & (frequency_hz <= TREMOR_BAND_HZ[1]))
    peak = band[np.argmax(density[band])]
    offset_hz = frequency_hz - frequency_hz[peak]
    valley = density[(offset_hz > -2) & (offset_hz <= 0)].min()
    rms_deg_s = np.sqrt(density[np.abs(offset_hz) < _HALF_WIDTH_HZ].sum() * frequency_hz[1])
    clear = rms_deg_s > _LEAST_RMS_DEG_S and density[peak] > _LEAST_PROMINENCE * valley
    return Tremor(float(frequency_hz[peak]), float(rms_deg_s)) if clear else None
