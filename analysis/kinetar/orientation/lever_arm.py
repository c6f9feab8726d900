"""Estimates the lever arm: where a sensor sits relative to the point that it rotates about."""

from dataclasses import replace

import numpy as np
from scipy.ndimage import maximum_filter1d

from kinetar.arrays import Floats, unit
from kinetar.orientation.filters import UP
from kinetar.orientation.motion import Motion
from kinetar.signals.filters import low_pass

_BANDWIDTH_HZ = 6.0
# Ridge regularisation keeps a direction that the movement hardly excites from fitting noise.
_RIDGE_RADS2 = 0.1
_GAP_MARGIN_S = 0.25


def lever_arm_m(motion: Motion, part: slice = slice(None)) -> Floats | None:
    """Estimate the vector r from the pivot to the sensor, in the sensor's axes.

    It solves a - g = dω/dt × r + ω × (ω × r) + offset by least squares. Rotation about one fixed
    axis leaves the component along that axis at zero.

    Args:
        motion: The sensor's motion.
        part: The samples to fit to.

    Returns:
        The vector in metres, or None if there is no acceleration or there are too few samples.
    """
    signals = motion.signals
    present = ~signals.missing[part]
    if signals.accel_ms2 is None or present.sum() < signals.count(0.2):
        return None
    terms = lever_terms(motion, part)[present]
    rows = (terms - terms.mean(axis=0)).reshape(-1, 4)
    moments = rows.T @ rows / len(terms)
    damping = _RIDGE_RADS2**2 * np.eye(3)
    return np.asarray(np.linalg.solve(moments[:3, :3] + damping, moments[:3, 3]), dtype=np.float64)


def lever_terms(motion: Motion, part: slice = slice(None)) -> Floats:
    """Return the terms of the lever arm's equation in the sensor's axes, shaped (samples, 3, 4).

    The first three columns multiply the lever arm, and the last is the acceleration less gravity.

    Args:
        motion: The motion of a sensor with an accelerometer.
        part: The samples to use.
    """
    signals = motion.signals
    assert signals.accel_ms2 is not None
    rate = signals.gyro_rads[part]
    angular_accel = np.gradient(rate, signals.step_s, axis=0)
    # These are the accelerations of a unit lever along each axis: ω × (ω × r) = ω (ω · r) - r |ω|².
    effects = np.cross(angular_accel, np.eye(3)[:, None]) + rate * rate.T[..., None]
    effects -= np.eye(3)[:, None] * (rate**2).sum(axis=1, keepdims=True)
    gravity = 9.81 * motion.orientation[part].inv().apply(UP)
    terms = np.stack([*effects, signals.accel_ms2[part] - gravity], axis=-1)
    return low_pass(terms, _BANDWIDTH_HZ, signals.step_s)


def with_wider_gaps(motion: Motion) -> Motion:
    """Return `motion` without the edges of its gaps, where the rate's step looks like a jolt."""
    signals = motion.signals
    missing = maximum_filter1d(signals.missing, 2 * signals.count(_GAP_MARGIN_S) + 1)
    return replace(motion, signals=replace(signals, missing=missing))


def lever_direction(motion: Motion, min_length_m: float = 0.08) -> Floats | None:
    """Return the unit vector from the pivot to the sensor, which points along the limb.

    Args:
        motion: The sensor's motion.
        min_length_m: A shorter lever arm has no reliable direction, and gives None.
    """
    lever_m = lever_arm_m(motion)
    return None if lever_m is None or np.linalg.norm(lever_m) < min_length_m else unit(lever_m)
