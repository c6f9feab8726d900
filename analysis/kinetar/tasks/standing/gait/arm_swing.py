"""How far each forearm swings during walking."""

from collections.abc import Mapping, Sequence

import numpy as np
from scipy.signal import detrend

from kinetar.orientation.motion import Motion
from kinetar.recording import Placement, Side
from kinetar.results import Span
from kinetar.signals.filters import integral, low_pass
from kinetar.tasks.standing.gait.kinematics import has_gyro, pitch_rate_rads

_WRISTS = {Placement.LEFT_FOREARM: Side.LEFT, Placement.RIGHT_FOREARM: Side.RIGHT}
_BELOW_TREMOR_HZ = 2.5
_MIN_STRIDES = 2


def arm_swing_deg(
    motions: Mapping[Placement, Motion], strides: Sequence[Span], side: Side | None
) -> dict[Side, float]:
    """Return the median range of each forearm's pitch in a stride.

    Args:
        motions: The sensors' motions.
        strides: The strides to measure.
        side: The side of a `forearm` sensor. Without it, that sensor is not measured.
    """
    swings_deg = {}
    for placement, arm in {Placement.FOREARM: side, **_WRISTS}.items():
        motion = motions.get(placement)
        if arm and motion and has_gyro(motion) and (swing := _swing_deg(motion, strides)):
            swings_deg[arm] = swing
    return swings_deg


def _swing_deg(motion: Motion, strides: Sequence[Span]) -> float | None:
    signals = motion.signals
    rate = low_pass(pitch_rate_rads(motion), _BELOW_TREMOR_HZ, signals.step_s)
    ranges_rad = []
    for stride in strides:
        start, stop = np.searchsorted(signals.time_s, [stride.start_s, stride.end_s])
        if start > 0 and stop < len(signals) and not signals.missing[start:stop].any():
            part = detrend(rate[start:stop], type="constant")
            ranges_rad.append(np.ptp(integral(part, signals.step_s)))
    return float(np.degrees(np.median(ranges_rad))) if len(ranges_rad) >= _MIN_STRIDES else None
