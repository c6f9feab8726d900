"""The eight features of Piro et al. 2016 (Sensors 16(6):930, Table 3)."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from kinetar.arrays import Floats
from kinetar.segmentation.bout import Bout
from kinetar.signals.filters import integral
from kinetar.tasks.turning.sines import sine_fit_r2

_FIT_POINTS = 48


@dataclass(frozen=True, kw_only=True)
class PiroFeatures:
    """The paper's features. The fields' names are an assessment's measure keys."""

    mean_ang_rate_deg_s: float
    median_rot_angle_deg: float
    up_quart_rot_angle_deg: float
    ratio_q13_ang_rate: float
    ratio_q13_rot_angle: float
    std_rsquare_1n: float
    mean_rsquare_3n: float
    std_rsquare_3n: float


def piro_features(bout: Bout) -> PiroFeatures | None:
    """Compute the features of `bout`, or return None if it has under three pair-segments.

    A pair-segment is two adjacent strokes. Tremor is not filtered out, as in the paper.
    """
    rate_deg_s = np.degrees(bout.signals.gyro_rads @ bout.axis)
    segments = [
        rate_deg_s[there.first : back.last + 1]
        for there, back in pairwise(bout.strokes)
        if bout.is_gapless(there.first, back.last)
    ]
    if len(segments) < 3:
        return None
    angles_deg = [integral(rate, bout.signals.step_s) for rate in segments]
    peaks_deg_s = np.array([np.abs(rate).max() for rate in segments])
    ranges_deg = np.array([np.ptp(angle) for angle in angles_deg])
    r2 = sine_fit_r2(np.array([_to_fixed_length(rate) for rate in segments]), terms=3)
    return PiroFeatures(
        mean_ang_rate_deg_s=float(peaks_deg_s.mean()),
        median_rot_angle_deg=float(np.median(ranges_deg)),
        up_quart_rot_angle_deg=float(np.mean([_upper_quartile(np.abs(a)) for a in angles_deg])),
        ratio_q13_ang_rate=_first_third_over_last(peaks_deg_s),
        ratio_q13_rot_angle=_first_third_over_last(ranges_deg),
        std_rsquare_1n=float(r2[0].std(ddof=1)),
        mean_rsquare_3n=float(r2[2].mean()),
        std_rsquare_3n=float(r2[2].std(ddof=1)),
    )


def _upper_quartile(values: Floats) -> float:
    """Return the 75th percentile. `np.quantile` takes ten times as long on so few values."""
    return float(np.interp(0.75 * (len(values) - 1), np.arange(len(values)), np.sort(values)))


def _to_fixed_length(values: Floats) -> Floats:
    return np.interp(np.linspace(0, len(values) - 1, _FIT_POINTS), np.arange(len(values)), values)


def _first_third_over_last(values: Floats) -> float:
    """Return a ratio above 1 for a decrement, as in the paper's table. Its text inverts it."""
    third = len(values) // 3
    return float(values[:third].mean() / values[-third:].mean())
