"""The parameters of Butt et al., Table 1, after their 5 Hz low-pass.

Their exercises last ten seconds, so counts and integrals are scaled to that.
"""

import numpy as np

from kinetar.arrays import Floats
from kinetar.segmentation.bout import Bout
from kinetar.signals.filters import integral, low_pass
from kinetar.signals.grid import Signals
from kinetar.signals.spectrum import power_density

_CUTOFF_HZ = 5.0
_EXERCISE_S = 10.0
_TREMOR_BAND_HZ = (3.5, 7.5)
_SEGMENT_S = 4.0


def of_strokes(bout: Bout, outward_sign: int) -> dict[str, float]:
    """`outward_sign` is that of an opening or supinating stroke, or 0 where that is unknown."""
    step_s = bout.signals.step_s
    rate_deg_s = low_pass(np.degrees(bout.signals.gyro_rads @ bout.axis), _CUTOFF_HZ, step_s)
    angle_deg = integral(rate_deg_s, step_s)
    whole = bout.whole_strokes
    found = {
        "butt_cycles": len(bout.strokes) / 2 * _EXERCISE_S / (len(angle_deg[bout.part]) * step_s),
        "butt_amplitude_deg": np.mean([abs(angle_deg[s.last] - angle_deg[s.first]) for s in whole]),
    }
    for name, sign in (("outward", outward_sign), ("inward", -outward_sign)):
        rates = [
            rate_deg_s[s.leaves : s.arrives + 1].mean() for s in whole if s.angle_deg * sign > 0
        ]
        if rates:
            found[f"butt_{name}_deg_s"] = np.abs(rates).mean()
    return {key: float(value) for key, value in found.items()}


def of_acceleration(accel_ms2: Floats, step_s: float) -> dict[str, float]:
    size_ms2 = np.linalg.norm(low_pass(accel_ms2, _CUTOFF_HZ, step_s), axis=1)
    frequency_hz, density = _density(size_ms2[:, None], step_s)
    passed = density[(frequency_hz > 0) & (frequency_hz <= _CUTOFF_HZ)]
    return {
        "butt_iav_m_s": float(size_ms2.mean() * _EXERCISE_S),
        "butt_mean_power_m2_s3": float(passed.mean()),
        "butt_fundamental_hz": float(frequency_hz[1 + passed.argmax()]),
        "butt_peak_power_m2_s3": float(passed.max()),
    }


def of_rest(signals: Signals) -> dict[str, float]:
    """Without the low-pass, which would cut their own tremor band in two."""
    found = {}
    for name, values in (("gyro", signals.gyro_rads), ("accel", signals.accel_ms2)):
        if values is not None and np.ptp(values, axis=0).any():
            frequency_hz, density = _density(values, signals.step_s)
            in_band = (frequency_hz >= _TREMOR_BAND_HZ[0]) & (frequency_hz <= _TREMOR_BAND_HZ[1])
            found[f"butt_{name}_tremor_power_pct"] = 100 * density[in_band].sum() / density.sum()
    return found


def _density(values: Floats, step_s: float) -> tuple[Floats, Floats]:
    size = round(_SEGMENT_S / step_s)
    frequency_hz, density = power_density(values.T, step_s, min(size, len(values)), 4 * size)
    return frequency_hz, density.sum(axis=0)
