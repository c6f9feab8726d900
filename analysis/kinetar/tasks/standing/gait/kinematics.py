"""The signals that the step detectors share. None depends on how the sensor is mounted."""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from kinetar.arrays import Floats, principal_axes, runs, unit
from kinetar.orientation.motion import Motion
from kinetar.signals.filters import high_pass, low_pass

_POSTURE_HZ = 0.3


def smooth(values: Floats, sigma_s: float, step_s: float) -> Floats:
    """Smooth `values` with a Gaussian, which does not ring and so adds no peaks of its own."""
    return np.asarray(gaussian_filter1d(values, sigma_s / step_s, axis=0, mode="nearest"))


def has_gyro(motion: Motion) -> bool:
    """Return whether the sensor of `motion` measured rotation."""
    return bool(motion.signals.gyro_rads.any()) and not motion.signals.inferred


def upward(motion: Motion) -> Floats:
    """Return the unit vector that points up at each sample of `motion`, in the sensor's axes."""
    signals = motion.signals
    if has_gyro(motion) or signals.accel_ms2 is None:
        return np.asarray(motion.orientation.apply([0.0, 0.0, 1.0], inverse=True))
    return unit(low_pass(signals.accel_ms2, _POSTURE_HZ, signals.step_s))


def vertical_accel_ms2(motion: Motion) -> Floats:
    """Return the upward acceleration of `motion` without gravity. It is zero in gaps."""
    signals = motion.signals
    assert signals.accel_ms2 is not None
    accel = (signals.accel_ms2 * upward(motion)).sum(axis=1)
    return np.where(signals.missing, 0.0, accel - accel[~signals.missing].mean())


def pitch_rate_rads(motion: Motion) -> Floats:
    """Return the rate about the horizontal axis that a limb swings about. Its sign is arbitrary."""
    signals, up = motion.signals, upward(motion)
    level = signals.gyro_rads - up * (signals.gyro_rads * up).sum(axis=1, keepdims=True)
    swinging = high_pass(low_pass(level, 3.0, signals.step_s), _POSTURE_HZ, signals.step_s)
    return np.asarray(level @ principal_axes(swinging)[0])


def lobes(rate_rads: Floats, above_rads: float, step_s: float) -> list[tuple[int, int, float]]:
    """Return the start, stop and angle in degrees of each run of `rate_rads` over `above_rads`."""
    return [
        (start, stop, float(np.degrees(rate_rads[start:stop].sum() * step_s)))
        for start, stop in runs(rate_rads > above_rads)
    ]
