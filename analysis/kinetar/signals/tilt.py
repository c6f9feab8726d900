"""A stand-in for the gyroscope, from acceleration alone.

It has the movement's timing, and its size from one stroke to the next. It is no true angle: what
the limb's own acceleration adds grows with the speed.
"""

from dataclasses import replace

import numpy as np

from kinetar.arrays import Floats, main_axes, unit
from kinetar.signals.filters import displacement, high_pass, low_pass
from kinetar.signals.grid import Signals

_BANDWIDTH_HZ = 7.0
_POSTURE_HZ = 0.3
_SLOWEST_RISE_HZ = 0.5
_HIP_TO_SENSOR_M = 0.3


def with_inferred_rate(signals: Signals, *, rises: bool) -> Signals:
    """The result has no acceleration, which could tell nothing further."""
    assert signals.accel_ms2 is not None
    accel = low_pass(signals.accel_ms2, _BANDWIDTH_HZ, signals.step_s)
    angle_rad = (_rise_rad if rises else _tilt_rad)(accel, signals.step_s)
    rate_rads = np.gradient(angle_rad, signals.step_s) * ~signals.missing
    return replace(signals, gyro_rads=np.outer(rate_rads, [1, 0, 0]), accel_ms2=None, inferred=True)


def _tilt_rad(accel: Floats, step_s: float) -> Floats:
    """Within the plane that the acceleration's direction sweeps while it moves."""
    up = unit(accel)
    activity = np.linalg.norm(np.gradient(up, axis=0), axis=1)
    middle = unit(activity @ up)
    swings = high_pass(up, _POSTURE_HZ, step_s)
    across = main_axes(swings - np.outer(swings @ middle, middle))[0]
    return np.asarray(np.unwrap(np.arctan2(up @ across, up @ middle)))


def _rise_rad(accel: Floats, step_s: float) -> Floats:
    up = unit(low_pass(accel, _POSTURE_HZ, step_s))
    return displacement((accel * up).sum(axis=1), _SLOWEST_RISE_HZ, step_s) / _HIP_TO_SENSOR_M
