"""Finds a bout of taps, and which end of each tap is the contact."""

import numpy as np

from kinetar.arrays import Floats
from kinetar.segmentation.bout import Bout, BoutOptions, find_bout
from kinetar.segmentation.tremor_removal import SLOWEST_TREMOR_HZ
from kinetar.signals.filters import high_pass
from kinetar.signals.resampling import Signals
from kinetar.tasks.tapping.tap import Tap

_IMPACT_S = 0.03
# No muscle moves a limb this fast, so rotation above this frequency comes from an impact.
_IMPACT_HZ = 18.0
_MIN_REST_S = 0.5
_CLEAR_RATIO = 1.3
_HARMONICS_FROM, _MIN_HARMONIC_SHARE = 1.6, 0.22


def find_taps(signals: Signals, tap: Tap) -> Bout | None:
    """Return the bout of `tap` in `signals`, or None if nothing goes back and forth.

    Tremor is not filtered out, because taps are as quick as tremor and their impacts fill its
    band. Strokes off the axis stay in the bout, because an impaired finger wanders.
    """
    options = BoutOptions(
        min_stroke_deg=tap.min_stroke_deg,
        max_sway_deg_s=tap.max_sway_deg_s,
        is_asymmetric=True,  # A tap stays longer in contact than open.
        remove_rebounds=True,
    )
    return find_bout(signals, options)


def opening_sign(bout: Bout, tap: Tap) -> int:
    """Return +1 if a positive rotation about the axis of `bout` opens the `tap`, else -1."""
    signals = bout.signals
    impact = np.linalg.norm(high_pass(signals.gyro_rads, _IMPACT_HZ, signals.step_s), axis=1)
    at_low, at_high = (_impact_at_end(bout, impact, rising) for rising in (False, True))
    is_clear = max(at_low, at_high) > _CLEAR_RATIO * min(at_low, at_high)
    # A foot waits on the floor. Fingers may wait open or closed, but more often closed.
    waited = bout.part.start >= signals.count(_MIN_REST_S)
    if waited and (tap.rests_in_contact or not is_clear):
        return 1 if bout.strokes[0].angle_deg > 0 else -1
    return 1 if at_low >= at_high else -1


def _impact_at_end(bout: Bout, impact: Floats, rising: bool) -> float:
    """Return the median peak of `impact` near the end of the rising, or of the falling, strokes."""
    margin = bout.signals.count(_IMPACT_S)
    peaks = [
        impact[(s.motion_start + s.motion_end) // 2 : s.motion_end + margin].max()
        for s in bout.strokes
        if (s.angle_deg > 0) == rising
    ]
    return float(np.median(peaks)) if peaks else 0.0


def may_be_tremor(bout: Bout, frequency_hz: float) -> bool:
    """Return whether `bout` is as quick as tremor and lacks the harmonics that contacts add.

    Args:
        bout: The supposed taps.
        frequency_hz: Their rate.
    """
    if frequency_hz < SLOWEST_TREMOR_HZ or bout.signals.inferred:
        return False
    rate = bout.signals.gyro_rads @ bout.axis
    harmonics = high_pass(rate, _HARMONICS_FROM * frequency_hz, bout.signals.step_s)
    return bool(harmonics[bout.part].std() < _MIN_HARMONIC_SHARE * rate[bout.part].std())
