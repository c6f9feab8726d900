"""The parameters of Butt et al., Table 1, after their 5 Hz low-pass.

Their exercises last ten seconds, so counts and integrals are scaled to that.
"""

import numpy as np

from kinetar.arrays import Floats
from kinetar.segmentation.bout import Bout
from kinetar.signals.filters import integral, low_pass
from kinetar.signals.resampling import Signals
from kinetar.signals.spectrum import power_density

_CUTOFF_HZ = 5.0
_EXERCISE_S = 10.0
_TREMOR_BAND_HZ = (3.5, 7.5)
_SEGMENT_S = 4.0


def stroke_parameters(bout: Bout, outward_sign: int) -> dict[str, float]:
    """Return the count, the amplitude and the velocities of the strokes, by measure key.

    Args:
        bout: A bout with at least one stroke that has no gap.
        outward_sign: The sign of an opening or supinating stroke. With 0, for unknown, the
            velocities are left out.
    """
    step_s = bout.signals.step_s
    rate_deg_s = low_pass(np.degrees(bout.signals.gyro_rads @ bout.axis), _CUTOFF_HZ, step_s)
    angle_deg = integral(rate_deg_s, step_s)
    gapless = bout.gapless_strokes
    parameters = {
        "butt_cycles": len(bout.strokes) / 2 * _EXERCISE_S / (len(angle_deg[bout.part]) * step_s),
        "butt_amplitude_deg": np.mean(
            [abs(angle_deg[s.last] - angle_deg[s.first]) for s in gapless]
        ),
    }
    for name, sign in (("outward", outward_sign), ("inward", -outward_sign)):
        rates = [
            rate_deg_s[s.motion_start : s.motion_end + 1].mean()
            for s in gapless
            if s.angle_deg * sign > 0
        ]
        if rates:
            parameters[f"butt_{name}_deg_s"] = np.abs(rates).mean()
    return {key: float(value) for key, value in parameters.items()}


def acceleration_parameters(accel_ms2: Floats, step_s: float) -> dict[str, float]:
    """Return the integral and the spectral parameters of `accel_ms2`, sampled every `step_s`."""
    size_ms2 = np.linalg.norm(low_pass(accel_ms2, _CUTOFF_HZ, step_s), axis=1)
    frequency_hz, density = _density(size_ms2[:, None], step_s)
    passed = density[(frequency_hz > 0) & (frequency_hz <= _CUTOFF_HZ)]
    return {
        "butt_iav_m_s": float(size_ms2.mean() * _EXERCISE_S),
        "butt_mean_power_m2_s3": float(passed.mean()),
        "butt_fundamental_hz": float(frequency_hz[1 + passed.argmax()]),
        "butt_peak_power_m2_s3": float(passed.max()),
    }


def rest_parameters(signals: Signals) -> dict[str, float]:
    """Return the share of the power of `signals` in the tremor band, in percent.

    This departs from the paper by omitting the 5 Hz low-pass, which would cut that band in two.
    """
    parameters = {}
    for name, values in (("gyro", signals.gyro_rads), ("accel", signals.accel_ms2)):
        if values is not None and np.ptp(values, axis=0).any():
            frequency_hz, density = _density(values, signals.step_s)
            in_band = (frequency_hz >= _TREMOR_BAND_HZ[0]) & (frequency_hz <= _TREMOR_BAND_HZ[1])
            parameters[f"butt_{name}_tremor_power_pct"] = (
                100 * density[in_band].sum() / density.sum()
            )
    return parameters


def _density(values: Floats, step_s: float) -> tuple[Floats, Floats]:
    size = round(_SEGMENT_S / step_s)
    frequency_hz, density = power_density(values.T, step_s, min(size, len(values)), 4 * size)
    return frequency_hz, density.sum(axis=0)
