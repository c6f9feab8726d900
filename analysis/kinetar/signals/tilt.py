"""Estimates a rotation rate from acceleration alone, for sensors without a gyroscope.

The estimate has the right timing, and the right size of one stroke relative to the next. Its
absolute size is wrong, because the limb's own acceleration adds an error that grows with speed.
"""

from dataclasses import replace

import numpy as np

from kinetar.arrays import Floats, principal_axes, unit
from kinetar.signals.filters import displacement, high_pass, low_pass
from kinetar.signals.resampling import Signals

_BANDWIDTH_HZ = 7.0
_POSTURE_HZ = 0.3
_HEIGHT_HIGH_PASS_HZ = 0.5
_HIP_TO_SENSOR_M = 0.3


def with_inferred_rate(signals: Signals, *, from_height: bool) -> Signals:
    """Replace the acceleration by a rotation rate about x that is estimated from it.

    Args:
        signals: Signals with acceleration that includes gravity.
        from_height: Whether to follow the sensor's height, as suits a thigh, instead of its tilt.
    """
    assert signals.accel_ms2 is not None
    accel = low_pass(signals.accel_ms2, _BANDWIDTH_HZ, signals.step_s)
    angle_rad = (_rise_rad if from_height else _tilt_rad)(accel, signals.step_s)
    rate_rads = np.gradient(angle_rad, signals.step_s) * ~signals.missing
    return replace(signals, gyro_rads=np.outer(rate_rads, [1, 0, 0]), accel_ms2=None, inferred=True)


def _tilt_rad(accel: Floats, step_s: float) -> Floats:
    """Return the angle of the acceleration within the plane that it sweeps during movement."""
    up = unit(accel)
    activity = np.linalg.norm(np.gradient(up, axis=0), axis=1)
    middle = unit(activity @ up)
    swings = high_pass(up, _POSTURE_HZ, step_s)
    across = principal_axes(swings - np.outer(swings @ middle, middle))[0]
    return np.asarray(np.unwrap(np.arctan2(up @ across, up @ middle)))


def _rise_rad(accel: Floats, step_s: float) -> Floats:
    """Return the hip's angle that would raise the sensor by its measured height."""
    up = unit(low_pass(accel, _POSTURE_HZ, step_s))
    return displacement((accel * up).sum(axis=1), _HEIGHT_HIGH_PASS_HZ, step_s) / _HIP_TO_SENSOR_M
