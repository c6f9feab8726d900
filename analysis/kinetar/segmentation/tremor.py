"""Takes tremor out of a trace, so that it counts neither as amplitude nor as speed."""

import numpy as np
from scipy.signal import welch

from kinetar.arrays import Floats
from kinetar.signals.filters import band_pass

TREMOR_BAND_HZ = (3.5, 12.0)
_HALF_WIDTH_HZ = 1.2
_LEAST_RMS_DEG_S = 5.0
_LEAST_PROMINENCE = 4.0
_LEAST_CALM_S = 1.5


def without_tremor(rate_deg_s: Floats, step_s: float, bout: slice, movement_hz: float) -> Floats:
    """The rate less a narrow band around the tremor's frequency; unchanged if there is none."""
    tremor_hz = None
    calm = max(rate_deg_s[: bout.start], rate_deg_s[bout.stop :], key=len)
    if len(calm) * step_s >= _LEAST_CALM_S:
        tremor_hz = _peak_hz(calm, step_s)
    if tremor_hz is None:
        tremor_hz = _peak_hz(rate_deg_s[bout], step_s)
        # Seen in the bout alone, it may be the movement's own shape.
        if tremor_hz and any(abs(tremor_hz / movement_hz - n) < 0.1 * n for n in (2, 3)):
            return rate_deg_s
    if tremor_hz is None or tremor_hz - _HALF_WIDTH_HZ < 1.3 * movement_hz:
        return rate_deg_s
    return rate_deg_s - band_pass(
        rate_deg_s, tremor_hz - _HALF_WIDTH_HZ, tremor_hz + _HALF_WIDTH_HZ, step_s
    )


def _peak_hz(rate_deg_s: Floats, step_s: float) -> float | None:
    """The strongest frequency of the band, if it stands clear of the slower movement below it."""
    size = min(len(rate_deg_s), round(2 / step_s))
    frequency_hz, density = welch(rate_deg_s, 1 / step_s, nperseg=size, nfft=round(8 / step_s))
    band = np.flatnonzero((frequency_hz >= TREMOR_BAND_HZ[0]) & (frequency_hz <= TREMOR_BAND_HZ[1]))
    peak = band[np.argmax(density[band])]
    offset_hz = frequency_hz - frequency_hz[peak]
    valley = density[(offset_hz > -2) & (offset_hz <= 0)].min()
    rms_deg_s = np.sqrt(density[np.abs(offset_hz) < _HALF_WIDTH_HZ].sum() * frequency_hz[1])
    clear = rms_deg_s > _LEAST_RMS_DEG_S and density[peak] > _LEAST_PROMINENCE * valley
    return float(frequency_hz[peak]) if clear else None
