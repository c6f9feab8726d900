"""Tells a body on its feet from a limb that moves while the person sits."""

import numpy as np

from kinetar.arrays import unit
from kinetar.orientation.lever_arm import lever_terms
from kinetar.orientation.motion import Motion
from kinetar.results import Span
from kinetar.signals.filters import band_pass
from kinetar.tasks.standing.body_signals import angle_deg

_STEPPING_HZ = (0.7, 3.5)
_MIN_ROTATION_DEG_S = 8.0
# In walking, rotation about a fixed point leaves a quarter of a thigh's acceleration or more.
_MIN_UNEXPLAINED_SHARE = 0.12
_RIDGE_RADS2 = 0.1


def why_not_on_feet(motion: Motion, span: Span, max_swing_deg: float) -> str | None:
    """Return the evidence that the sensor is not on a standing or walking body, if there is any.

    Args:
        motion: The motion of a sensor with an accelerometer.
        span: The interval to judge.
        max_swing_deg: How far the sensor's segment can tilt from its mean posture in walking.
    """
    signals = motion.signals
    part = slice(*np.searchsorted(signals.time_s, [span.start_s, span.end_s]))
    present = ~signals.missing[part]
    if present.sum() < signals.count(0.5):
        return None
    up = motion.orientation[part].inv().apply([0.0, 0.0, 1.0])[present]
    if np.quantile(angle_deg(up, unit(up.mean(axis=0))), 0.9) > max_swing_deg:
        return "the sensor tilts further than it can on someone who stands or walks"

    rate_rads = band_pass(signals.gyro_rads[part], *_STEPPING_HZ, signals.step_s)[present]
    if np.degrees(np.sqrt((rate_rads**2).sum(axis=1).mean())) < _MIN_ROTATION_DEG_S:
        return None
    terms = band_pass(lever_terms(motion, part), *_STEPPING_HZ, signals.step_s)[present]
    effects, accel_ms2 = terms[..., :3].reshape(-1, 3), terms[..., 3].ravel()
    damping = len(terms) * _RIDGE_RADS2**2 * np.eye(3)
    lever_m = np.linalg.solve(effects.T @ effects + damping, effects.T @ accel_ms2)
    if ((accel_ms2 - effects @ lever_m) ** 2).sum() < _MIN_UNEXPLAINED_SHARE * (accel_ms2**2).sum():
        return "the sensor swings about a joint that stays in one place"
    return None
