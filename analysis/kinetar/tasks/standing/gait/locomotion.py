"""Rejects rhythmic movement that takes the body nowhere, such as a limb that rocks."""

from collections.abc import Sequence

import numpy as np

from kinetar.orientation.motion import Motion
from kinetar.recording import Placement
from kinetar.signals.filters import integral
from kinetar.tasks.standing.gait.kinematics import upward
from kinetar.tasks.standing.gait.step import Step
from kinetar.tasks.standing.placements import LOWER_LEGS

_MIN_LOWER_LEG_STEP_M = 0.06
# The hips rise by little more than a millimetre in such a step, so it cannot be told from noise.
_MIN_HIP_STEP_M = 0.11
_MIN_TURN_DEG = 90.0


def is_locomotion(bout: Sequence[Step], motion: Motion, placement: Placement) -> bool:
    """Return whether `bout` advances or turns the body, by the sensor at `placement`."""
    signals = motion.signals
    first, last = np.searchsorted(signals.time_s, [bout[0].time_s, bout[-1].time_s])
    gyro, up = signals.gyro_rads[first:last], upward(motion)[first:last]
    if not len(gyro):
        return False
    turn_deg = np.degrees(np.ptp(integral((gyro * up).sum(axis=1), signals.step_s)))
    shortest_m = _MIN_LOWER_LEG_STEP_M if placement in LOWER_LEGS else _MIN_HIP_STEP_M
    return bool(np.median([s.length_m for s in bout]) > shortest_m or turn_deg > _MIN_TURN_DEG)
