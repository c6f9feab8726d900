"""Measures the gyroscope's bias while the sensor is at rest.

VQF has an estimate of its own, but limits it to 2 deg/s, and phones reach 6 deg/s.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from kinetar.arrays import Floats, Mask

REST_WINDOW_S = 1.0
_MAX_BIAS_RADS = np.radians(10)
_MAX_RATE_CHANGE_RADS = np.radians(1.5)
_MAX_TILT_RAD = np.radians(1.5)


def bias_at_rest(
    gyro_rads: Floats, accel_ms2: Floats | None, missing: Mask, step_s: float
) -> Floats | None:
    """Return the mean rate in rad/s over the steadiest windows, or None if none is steady.

    Tapered means average tremor out, so a trembling hand at rest gives an estimate too.

    Args:
        gyro_rads: Evenly sampled angular velocity.
        accel_ms2: Acceleration at the same times, if there is any.
        missing: Which samples lie in a gap.
        step_s: The time between samples.
    """
    size = round(REST_WINDOW_S / step_s)
    if len(gyro_rads) < size:
        return None
    hop, part = size // 4, size * 3 // 4
    taper = np.blackman(part) / np.blackman(part).sum()

    def early_and_late(values: Floats) -> tuple[Floats, Floats]:
        windows = sliding_window_view(values, size, axis=0)[::hop]
        return windows[..., :part] @ taper, windows[..., -part:] @ taper

    early, late = early_and_late(gyro_rads)
    means = (early + late) / 2
    rate_change = np.linalg.norm(late - early, axis=1)
    steady = (rate_change < _MAX_RATE_CHANGE_RADS) & (
        np.linalg.norm(means, axis=1) < _MAX_BIAS_RADS
    )
    if not steady.any():  # Returning early matters, since a live stream calls twice a second.
        return None
    steady &= ~sliding_window_view(missing, size)[::hop].any(axis=1)
    if accel_ms2 is not None:
        # A slow, constant rotation looks like a bias, except that it changes gravity's direction.
        early, late = early_and_late(accel_ms2)
        allowed = _MAX_TILT_RAD / 2 * np.linalg.norm(early, axis=1)
        steady &= np.linalg.norm(late - early, axis=1) <= allowed
    if not steady.any():
        return None
    # Quick oscillations average out only roughly, so the calmest windows are preferred.
    spread = sliding_window_view(gyro_rads, size, axis=0)[::hop][steady].std(axis=2).sum(axis=1)
    calmest = spread <= 2 * spread.min() + np.radians(0.5)
    return np.asarray(np.median(means[steady][calmest], axis=0))
