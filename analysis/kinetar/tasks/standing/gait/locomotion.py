"""Rejects rhythmic movement that takes the body nowhere, such as a swinging or bouncing limb."""

from collections.abc import Sequence

import numpy as np

from kinetar.orientation.motion import Motion
from kinetar.recording import Placement
from kinetar.signals.filters import integral
from kinetar.tasks.standing.gait.kinematics import upward
from kinetar.tasks.standing.gait.step import Step
from kinetar.tasks.standing.placements import LOWER_LEGS, TRUNK

_MIN_LOWER_LEG_STEP_M = 0.06
# The hips rise by little more than a millimetre in such a step, so it cannot be told from noise.
_MIN_HIP_STEP_M = 0.11
_MIN_TURN_DEG = 90.0
_MAX_TRUNK_TILT_DEG_S = 60.0
# Gravity averages out in a sensor that keeps turning over, which shows without a gyroscope too.
_MIN_MEAN_GRAVITY_MS2 = 8.8


def is_locomotion(bout: Sequence[Step], motion: Motion, placement: Placement) -> bool:
    """Return whether `bout` advances or turns the body, by the sensor at `placement`."""
    signals = motion.signals
    first, last = np.searchsorted(signals.time_s, [bout[0].time_s, bout[-1].time_s])
    gyro, up = signals.gyro_rads[first:last], upward(motion)[first:last]
    if not len(gyro):
        return False
    tilt_deg_s = np.degrees(np.median(np.linalg.norm(np.cross(gyro, up), axis=1)))
    assert signals.accel_ms2 is not None
    gravity_ms2 = np.linalg.norm(signals.accel_ms2[first:last].mean(axis=0))
    if placement in TRUNK and (tilt_deg_s > _MAX_TRUNK_TILT_DEG_S or gravity_ms2 < _MIN_MEAN_GRAVITY_MS2):
        return False
    turn_deg = np.degrees(np.ptp(integral((gyro * up).sum(axis=1), signals.step_s)))
    shortest_m = _MIN_LOWER_LEG_STEP_M if placement in LOWER_LEGS else _MIN_HIP_STEP_M
    return bool(np.median([s.length_m for s in bout]) > shortest_m or turn_deg > _MIN_TURN_DEG)
