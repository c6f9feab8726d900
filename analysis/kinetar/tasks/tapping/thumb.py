"""Measures the thumb in finger tapping, where it wears a second sensor."""

import numpy as np

from kinetar.arrays import Floats, unit
from kinetar.segmentation.bout import Bout
from kinetar.signals.filters import integral
from kinetar.signals.resampling import Signals, interpolate_linearly

_MIN_SHARE_IN_STEP = 0.7


def thumb_axis(thumb: Signals, time_s: Floats, index_rate: Floats) -> Floats:
    """Return the unit axis about which the thumb turns positively when the index finger does.

    Args:
        thumb: The signals of the sensor on the thumb, in whose axes the result is.
        time_s: The times of the index finger's samples.
        index_rate: The index finger's rate about its own axis, in any unit.
    """
    return unit(index_rate @ interpolate_linearly(thumb.time_s, thumb.gyro_rads, time_s))


def thumb_measures(bout: Bout, thumb: Signals) -> dict[str, float]:
    """Measure the signals of `thumb` over the index finger's `bout`.

    The result is empty if the thumb does not move in step with the index finger.
    """
    time_s = bout.signals.time_s
    axis = thumb_axis(thumb, time_s[bout.part], bout.trace.rate_deg_s[bout.part])
    own_deg = integral(np.degrees(thumb.gyro_rads @ axis), thumb.step_s)
    angle_deg = np.interp(time_s, thumb.time_s, own_deg)
    present = np.interp(time_s, thumb.time_s, ~thumb.missing, left=0, right=0) > 0.5
    strokes = [s for s in bout.strokes if present[s.first : s.last + 1].all()]
    if not strokes:
        return {}
    turns = np.array(
        [(angle_deg[s.last] - angle_deg[s.first]) * np.sign(s.angle_deg) for s in strokes]
    )
    if np.mean(turns > 0) < _MIN_SHARE_IN_STEP:
        return {}
    return {
        "thumb_amplitude_deg": float(np.median(turns)),
        "aperture_deg": float(np.median(turns + [stroke.size_deg for stroke in strokes])),
    }
