"""Filters tremor out of a movement, so that it adds neither strokes, amplitude nor speed."""

from dataclasses import dataclass

import numpy as np

from kinetar.arrays import Floats
from kinetar.signals.filters import band_pass
from kinetar.signals.spectrum import power_density

TREMOR_BAND_HZ = (3.5, 12.0)
SLOWEST_TREMOR_HZ = 2.8
"""Below the usual band, only a steady oscillation in a resting limb counts as tremor."""

_MIN_SLOW_POWER_SHARE = 0.7
_HALF_WIDTH_HZ = 1.2
_MIN_HALF_WIDTH_HZ = 0.6
_MIN_RMS_DEG_S = 5.0
_MIN_PROMINENCE = 4.0
_MIN_REST_S = 1.5
_NEGLIGIBLE_SHARE = 0.08
# A narrow filter leaves this share of a tremor in place where the tremor begins or ends.
_TRANSIENT_SHARE = 0.5


@dataclass(frozen=True)
class _Oscillation:
    frequency_hz: float
    rms_deg_s: float

    @property
    def peak_to_peak_deg(self) -> float:
        return float(np.sqrt(2) * self.rms_deg_s / (np.pi * self.frequency_hz))


def remove_tremor(
    rate_deg_s: Floats, step_s: float, bout: slice, movement_hz: float
) -> tuple[Floats, float]:
    """Subtract a narrow band around the tremor's frequency, if there is a tremor.

    The tremor is left in where the filter would remove more of the movement than of the tremor.

    Args:
        rate_deg_s: The rate about the movement's axis, over the whole recording.
        step_s: The time between samples.
        bout: The samples of the movement. Tremor is looked for before and after them first.
        movement_hz: The frequency of the voluntary movement.

    Returns:
        The filtered rate, and the peak-to-peak angle in degrees of the tremor that remains in it.
    """
    around = (rate_deg_s[: bout.start], rate_deg_s[bout.stop :])
    rests = [rest for rest in around if len(rest) * step_s >= _MIN_REST_S]
    found = [_find_peak(rest, step_s, SLOWEST_TREMOR_HZ) for rest in rests]
    at_rest = max(filter(None, found), key=lambda tremor: tremor.rms_deg_s, default=None)
    tremor = at_rest or _find_peak(rate_deg_s[bout], step_s, TREMOR_BAND_HZ[0])
    if tremor is None:
        return rate_deg_s, 0.0
    # A peak that appears only during the bout may be a harmonic of the movement itself.
    harmonic = any(abs(tremor.frequency_hz / movement_hz - n) < 0.1 * n for n in (2, 3))
    half_width_hz = min(_HALF_WIDTH_HZ, (tremor.frequency_hz - movement_hz) / 3)
    negligible = tremor.rms_deg_s < _NEGLIGIBLE_SHARE * rate_deg_s[bout].std()
    if (harmonic and not at_rest) or half_width_hz < _MIN_HALF_WIDTH_HZ or negligible:
        return rate_deg_s, at_rest.peak_to_peak_deg if at_rest else 0.0
    edges_hz = (tremor.frequency_hz - half_width_hz, tremor.frequency_hz + half_width_hz)
    removed_deg_s = band_pass(rate_deg_s, *edges_hz, step_s)
    largest_deg = float(np.ptp(removed_deg_s)) / (2 * np.pi * tremor.frequency_hz)
    return rate_deg_s - removed_deg_s, _TRANSIENT_SHARE * largest_deg


def _find_peak(rate_deg_s: Floats, step_s: float, lowest_hz: float) -> _Oscillation | None:
    """Return the strongest peak from `lowest_hz` up, if it is distinct from slower movement."""
    size = min(len(rate_deg_s), round(2 / step_s))
    frequency_hz, density = power_density(rate_deg_s, step_s, size, round(8 / step_s))
    band = np.flatnonzero((frequency_hz >= lowest_hz) & (frequency_hz <= TREMOR_BAND_HZ[1]))
    peak = band[np.argmax(density[band])]
    offset_hz = frequency_hz - frequency_hz[peak]
    valley = density[(offset_hz > -2) & (offset_hz <= 0)].min()
    rms_deg_s = np.sqrt(density[np.abs(offset_hz) < _HALF_WIDTH_HZ].sum() * frequency_hz[1])
    clear = rms_deg_s > _MIN_RMS_DEG_S and density[peak] > _MIN_PROMINENCE * valley
    if frequency_hz[peak] < TREMOR_BAND_HZ[0]:
        near = np.abs(offset_hz) < _MIN_HALF_WIDTH_HZ
        clear = clear and density[near].sum() > _MIN_SLOW_POWER_SHARE * density.sum()
    return _Oscillation(float(frequency_hz[peak]), float(rms_deg_s)) if clear else None
