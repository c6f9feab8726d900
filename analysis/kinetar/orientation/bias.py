"""The gyroscope's offset, measured at rest. VQF's own estimate stops at 2 deg/s; phones reach 6."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from kinetar.arrays import Floats, Mask

REST_WINDOW_S = 1.0
_LARGEST_BIAS_RADS = np.radians(10)
_LARGEST_SWAY_RADS = np.radians(1.5)
_LARGEST_TILT_RAD = np.radians(1.5)


def bias_at_rest(
    gyro_rads: Floats, accel_ms2: Floats | None, missing: Mask, step_s: float
) -> Floats | None:
    """The mean rate over the seconds in which the posture is steadiest; None if it never is.

    Tapered means pass over tremor, so a trembling hand at rest serves too.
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
    sway = np.linalg.norm(late - early, axis=1)
    steady = (sway < _LARGEST_SWAY_RADS) & (np.linalg.norm(means, axis=1) < _LARGEST_BIAS_RADS)
    if not steady.any():  # A moving stream asks twice a second.
        return None
    steady &= ~sliding_window_view(missing, size)[::hop].any(axis=1)
    if accel_ms2 is not None:
        # A slow, even turn looks like an offset, but it moves gravity.
        early, late = early_and_late(accel_ms2)
        allowed = _LARGEST_TILT_RAD / 2 * np.linalg.norm(early, axis=1)
        steady &= np.linalg.norm(late - early, axis=1) <= allowed
    if not steady.any():
        return None
    # Quick turns to and fro average out too, but less exactly: trust the calmest windows.
    unrest = sliding_window_view(gyro_rads, size, axis=0)[::hop][steady].std(axis=2).sum(axis=1)
    calmest = unrest <= 2 * unrest.min() + np.radians(0.5)
    return np.asarray(np.median(means[steady][calmest], axis=0))
