"""Which end of a tap is the contact: of finger and thumb, of a closed fist, of foot and floor."""

import numpy as np

from kinetar.arrays import Floats
from kinetar.segmentation.bout import Bout
from kinetar.segmentation.tremor import TREMOR_BAND_HZ
from kinetar.signals.filters import high_pass

_IMPACT_S = 0.03
_JOLT_HZ = 18.0
_LEAST_REST_S = 0.5
_CLEAR_RATIO = 1.3
_OVERTONES_FROM, _LEAST_OVERTONE_SHARE = 1.6, 0.22


def opening_sign(bout: Bout) -> int:
    """+1 if the limb leaves its contact by turning positively about the bout's axis, else -1."""
    jolt = np.linalg.norm(high_pass(bout.signals.gyro_rads, _JOLT_HZ, bout.signals.step_s), axis=1)
    sharp_at_low, sharp_at_high = (_sharpness(bout, jolt, rising) for rising in (False, True))
    by_impact = 1 if sharp_at_low >= sharp_at_high else -1
    is_clear = max(sharp_at_low, sharp_at_high) > _CLEAR_RATIO * min(sharp_at_low, sharp_at_high)
    # A foot waits on the floor. Fingers may wait either way, but more often together.
    waited = bout.part.start >= bout.signals.count(_LEAST_REST_S)
    if waited and (bout.kind.contact == "floor" or not is_clear):
        return 1 if bout.strokes[0].angle_deg > 0 else -1
    return by_impact


def _sharpness(bout: Bout, jolt: Floats, rising: bool) -> float:
    """An impact jolts the sensor faster than any muscle can."""
    reach = bout.signals.count(_IMPACT_S)
    ends = [
        jolt[(s.leaves + s.arrives) // 2 : s.arrives + reach].max()
        for s in bout.strokes
        if (s.angle_deg > 0) == rising
    ]
    return float(np.median(ends)) if ends else 0.0


def may_be_tremor(bout: Bout, frequency_hz: float) -> bool:
    """As quick as tremor and as smooth, where a contact would add overtones."""
    if frequency_hz < TREMOR_BAND_HZ[0] or bout.signals.inferred:
        return False
    rate = bout.signals.gyro_rads @ bout.axis
    overtones = high_pass(rate, _OVERTONES_FROM * frequency_hz, bout.signals.step_s)
    return bool(overtones[bout.part].std() < _LEAST_OVERTONE_SHARE * rate[bout.part].std())
