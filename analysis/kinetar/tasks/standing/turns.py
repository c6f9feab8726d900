"""Finds turns in the rotation about the vertical, also slow ones that are made in several parts."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.signal import find_peaks

from kinetar.arrays import Floats, Mask, runs
from kinetar.recording import Side
from kinetar.results import Span
from kinetar.tasks.standing.body_signals import (
    STRIDE_SMOOTHING_S,
    BodySignals,
    count,
    derivative,
    smoothed,
)

MIN_TURN_DEG = 45.0
ABOUT_TURN_DEG = 120.0
"""From this angle on, a turn counts as turning round, and is timed."""

_MIN_RATE_DEG_S = 6.0
_MIN_PART_DEG = 12.0
_COMPLETE_TURN_DEG = 140.0
_MAX_HESITATION_S = 2.0
# A part begins and ends at this share of its peak speed.
_EDGE_SHARE = 0.25
_EDGE_DEG = 6.0
_PEAK_SMOOTHING_S = 0.2

_Part = tuple[int, int]


@dataclass(frozen=True)
class Turn(Span):
    """A change of heading."""

    side: Side
    angle_deg: float
    peak_deg_s: float


def find_turns(body: BodySignals, is_standing: Mask) -> tuple[Turn, ...]:
    """Return the turns in order of time.

    Args:
        body: The signals of a sensor on the trunk or a leg.
        is_standing: The samples in which the person may be turning.
    """
    turns = []
    for side, sign in ((Side.LEFT, 1), (Side.RIGHT, -1)):
        yaw_deg = sign * body.yaw_deg
        rate_deg_s = derivative(smoothed(yaw_deg, STRIDE_SMOOTHING_S)) * is_standing
        quick_deg_s = derivative(smoothed(yaw_deg, _PEAK_SMOOTHING_S))
        heading_deg = smoothed(yaw_deg, _PEAK_SMOOTHING_S)
        for first, last in _joined(_parts(rate_deg_s, heading_deg), heading_deg):
            if (size_deg := float(heading_deg[last] - heading_deg[first])) >= MIN_TURN_DEG:
                peak_deg_s = quick_deg_s[first : last + 1].max()
                # The filters spread a turn, so the few degrees at either end are not timed.
                turned_deg = heading_deg[first : last + 1] - heading_deg[first]
                begun = np.flatnonzero(turned_deg <= _EDGE_DEG)[-1]
                done = begun + (turned_deg[begun:] >= size_deg - _EDGE_DEG).argmax()
                span = body.span(first + begun, first + done)
                turns.append(Turn(span.start_s, span.end_s, side, size_deg, float(peak_deg_s)))
    return tuple(sorted(turns, key=lambda turn: turn.start_s))


def _parts(rate_deg_s: Floats, heading_deg: Floats) -> list[_Part]:
    """Return the first and last sample of each burst of rotation in the positive direction."""
    parts = []
    for start, stop in runs(rate_deg_s > _MIN_RATE_DEG_S):
        rate = rate_deg_s[start:stop]
        # A valley splits the run where the speed halves relative to the peaks on both sides.
        valleys = find_peaks(-np.log(rate), prominence=np.log(2))[0]
        for low, high in pairwise([0, *valleys, len(rate)]):
            fast = (
                start + low + np.flatnonzero(rate[low:high] >= _EDGE_SHARE * rate[low:high].max())
            )
            if heading_deg[fast[-1]] - heading_deg[fast[0]] >= _MIN_PART_DEG:
                parts.append((int(fast[0]), int(fast[-1])))
    return parts


def _joined(parts: list[_Part], heading_deg: Floats) -> list[_Part]:
    """Join the parts of one turn, the closest first."""

    def belong_together(before: _Part, after: _Part) -> bool:
        smaller, larger = sorted(heading_deg[b] - heading_deg[a] for a, b in (before, after))
        return bool(
            after[0] - before[1] <= count(_MAX_HESITATION_S)
            # The two turns of a short walk follow each other as closely as parts do.
            and smaller < ABOUT_TURN_DEG
            # A slight bend in the path beside a complete turn would only lengthen it.
            and (smaller >= MIN_TURN_DEG or larger < _COMPLETE_TURN_DEG)
            and heading_deg[after[0]] - heading_deg[before[1]] > -smaller / 2
        )

    parts = list(parts)
    while pauses := [
        (after[0] - before[1], index)
        for index, (before, after) in enumerate(pairwise(parts))
        if belong_together(before, after)
    ]:
        index = min(pauses)[1]
        parts[index : index + 2] = [(parts[index][0], parts[index + 1][1])]
    return parts
