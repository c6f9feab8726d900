"""What a second sensor, on the thumb, adds to finger tapping."""

import numpy as np

from kinetar.arrays import Floats, unit
from kinetar.segmentation.bout import Bout
from kinetar.signals.filters import integral
from kinetar.signals.grid import Signals, interpolate_linearly

_LEAST_IN_STEP = 0.7


def thumb_axis(thumb: Signals, time_s: Floats, index_rate: Floats) -> Floats:
    """The thumb turns positively about it while the index finger's rate is positive."""
    return unit(index_rate @ interpolate_linearly(thumb.time_s, thumb.gyro_rads, time_s))


def thumb_measures(bout: Bout, thumb: Signals) -> dict[str, float]:
    """Over the index finger's strokes. Nothing where the thumb does not keep step with them."""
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
    if np.mean(turns > 0) < _LEAST_IN_STEP:
        return {}
    return {
        "thumb_amplitude_deg": float(np.median(turns)),
        "aperture_deg": float(np.median(turns + [stroke.size_deg for stroke in strokes])),
    }
