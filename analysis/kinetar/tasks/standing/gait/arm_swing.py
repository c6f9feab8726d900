"""How far a forearm swings during walking."""

from collections.abc import Sequence

import numpy as np

from kinetar.orientation.motion import Motion
from kinetar.results import Span
from kinetar.signals.filters import integral, low_pass
from kinetar.tasks.standing.gait.kinematics import has_gyro, pitch_rate_rads

_BELOW_TREMOR_HZ = 2.5
_MIN_STRIDES = 2


def arm_swing_deg(motion: Motion | None, strides: Sequence[Span]) -> float | None:
    """Return the median range of a forearm's pitch in `strides`, if its `motion` covers enough."""
    if motion is None or not has_gyro(motion):
        return None
    signals = motion.signals
    rate = low_pass(pitch_rate_rads(motion), _BELOW_TREMOR_HZ, signals.step_s)
    ranges_rad = []
    for stride in strides:
        start, stop = np.searchsorted(signals.time_s, [stride.start_s, stride.end_s])
        if start > 0 and stop < len(signals) and not signals.missing[start:stop].any():
            part = rate[start:stop] - rate[start:stop].mean()
            ranges_rad.append(np.ptp(integral(part, signals.step_s)))
    return float(np.degrees(np.median(ranges_rad))) if len(ranges_rad) >= _MIN_STRIDES else None
