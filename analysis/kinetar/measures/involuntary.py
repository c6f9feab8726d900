"""Measures involuntary movement, such as dyskinesia: slow, irregular rotation about several axes.

No recording with clinicians' dyskinesia ratings was at hand, so the measure is unvalidated.
"""

import numpy as np
from scipy.ndimage import uniform_filter1d

from kinetar.results import Notice
from kinetar.segmentation.background import BAND_HZ
from kinetar.signals.filters import band_pass
from kinetar.signals.resampling import Signals

_WINDOW_S = 1.0


def involuntary_deg_s(signals: Signals) -> float | None:
    """Return the typical speed of slow rotation in the band of dyskinesia.

    It is the median over windows of 1 s, so that a single adjustment of the posture does not count.

    Args:
        signals: The signals of a sensor with a gyroscope.

    Returns:
        The RMS speed in °/s, or None if under one window is left to judge.
    """
    judged = ~signals.missing
    if judged.sum() < signals.count(_WINDOW_S):
        return None
    rate_deg_s = band_pass(np.degrees(signals.gyro_rads), *BAND_HZ, signals.step_s)
    power = uniform_filter1d((rate_deg_s[judged] ** 2).sum(axis=1), signals.count(_WINDOW_S))
    return float(np.sqrt(np.median(power)))


def involuntary_warning(speed_deg_s: float | None) -> Notice:
    """Return the warning for involuntary movement of `speed_deg_s`, if that was measured."""
    speed = "" if speed_deg_s is None else f", at about {speed_deg_s:.0f}°/s"
    return Notice(
        "involuntary-movement",
        f"The limb made slow, irregular movements that are not part of the task{speed}. "
        "They may be dyskinesia, and do not count towards a score. This finding is unvalidated.",
    )


INSEPARABLE = Notice(
    "involuntary-movement",
    "The task cannot be told apart from slow, irregular movement, which may be dyskinesia.",
)
"""The cause for giving no score."""
