"""The tapping model's inputs, as Islam et al. 2023 define them for videos of 30 frames a second.

All four leave out the rest before and after the taps, whose length depends on the recording.
"""

from itertools import pairwise

import numpy as np

from kinetar.arrays import Floats
from kinetar.segmentation.bout import Bout

FRAME_S = 1 / 30
_LARGE_PEAK_QUANTILE, _MIN_PEAK_SHARE = 0.8, 0.5
_MIN_PERIODS = 3
_FRAME_PHASES = np.arange(8) / 8


def tapping_features(bout: Bout, angle_deg: Floats) -> dict[str, float] | None:
    """Measure a bout of finger taps. Nothing is measured across a gap.

    Args:
        bout: The taps.
        angle_deg: The opening angle on the grid of the bout's signals.

    Returns:
        The features by their keys in `model.toml`, or None if too few taps were seen whole.
    """
    time_s = bout.signals.time_s
    peaks = _peaks(bout, angle_deg)
    whole = [pair for pair in pairwise(peaks) if bout.is_gapless(*pair)]
    if len(whole) < _MIN_PERIODS:
        return None
    inner = whole[1:-1] if len(whole) >= _MIN_PERIODS + 2 else whole
    starts_s = np.concatenate([time_s[first:last] for first, last in inner])
    before_deg, after_deg = (
        np.interp(starts_s + shift_s, time_s, angle_deg) for shift_s in (-FRAME_S / 2, FRAME_S / 2)
    )
    return {
        "opening_deg": float(np.median(angle_deg[np.unique(whole)])),
        "period_s": float(np.median(np.diff(time_s[np.array(whole)]))),
        "period_iqr_s": _period_iqr_s(time_s[np.array(inner)]),
        "speed_deg_s": float(np.median(np.abs(after_deg - before_deg)) / FRAME_S),
    }


def _peaks(bout: Bout, angle_deg: Floats) -> list[int]:
    """Return the indices at which the hand is widest open, without those of very small taps."""
    # The axis may point either way, so a stroke's own sign does not say whether it opens.
    tops = {s.last if s.angle_deg * bout.axis[0] > 0 else s.first for s in bout.strokes}
    large_deg = np.quantile(angle_deg[list(tops)], _LARGE_PEAK_QUANTILE)
    return sorted(top for top in tops if angle_deg[top] >= _MIN_PEAK_SHARE * large_deg)


def _period_iqr_s(peak_pairs_s: Floats) -> float:
    """Return the periods' interquartile range as a video would show it, in whole frames.

    Rounding to frames widens the range of a regular rhythm. The mean over several phases of the
    frames keeps that effect, without the chance of any one phase.
    """
    frames = np.floor(peak_pairs_s / FRAME_S + _FRAME_PHASES[:, None, None])
    low, high = np.quantile(frames[..., 1] - frames[..., 0], [0.25, 0.75], axis=1)
    return float((high - low).mean() * FRAME_S)
