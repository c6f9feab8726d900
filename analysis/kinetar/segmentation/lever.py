"""Where the sensor sits relative to the point that it turns about, from its acceleration."""

import numpy as np

from kinetar.arrays import Floats
from kinetar.orientation.filters import UP
from kinetar.orientation.motion import Motion
from kinetar.signals.filters import low_pass

_BANDWIDTH_HZ = 6.0
# A direction that the movement hardly excites stays near zero instead of fitting noise.
_LEAST_EXCITATION_RADS2 = 0.1


def lever_arm_m(motion: Motion, part: slice) -> Floats | None:
    """The vector from the pivot to the sensor, in the sensor's axes; None without acceleration.

    It solves a - g = dω/dt × r + ω × (ω × r) + offset by least squares. Rotation about one fixed
    axis leaves the part along that axis at zero.
    """
    signals = motion.signals
    present = ~signals.missing[part]
    if signals.accel_ms2 is None or present.sum() < signals.count(0.2):
        return None
    rate = signals.gyro_rads[part]
    spin_up = np.gradient(rate, signals.step_s, axis=0)
    # Of a unit lever along each axis, by ω × (ω × r) = ω (ω · r) - r |ω|².
    effects = np.cross(spin_up, np.eye(3)[:, None]) + rate * rate.T[..., None]
    effects -= np.eye(3)[:, None] * (rate**2).sum(axis=1, keepdims=True)
    gravity = 9.81 * motion.orientation[part].inv().apply(UP)
    terms = np.stack([*effects, signals.accel_ms2[part] - gravity], axis=-1)
    terms = low_pass(terms, _BANDWIDTH_HZ, signals.step_s)[present]
    rows = (terms - terms.mean(axis=0)).reshape(-1, 4)
    moments = rows.T @ rows / len(terms)
    damping = _LEAST_EXCITATION_RADS2**2 * np.eye(3)
    return np.asarray(np.linalg.solve(moments[:3, :3] + damping, moments[:3, 3]), dtype=np.float64)
