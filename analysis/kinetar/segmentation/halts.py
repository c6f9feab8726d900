"""Interruptions: time lost at a turning point or in mid-stroke, against the person's own rhythm."""

from itertools import pairwise

import numpy as np

from kinetar.arrays import runs
from kinetar.results import Span
from kinetar.segmentation.bout import Bout

_SHORTEST_HALT_S = 0.2
_SHORTEST_HALT_STROKES = 0.4
_STALL_RATE_SHARE = 0.15
# Below the median, so that the usual dwell is still found when most cycles hold a halt.
_USUAL_QUANTILE = 0.35
# A sine dwells for 0.7 of its travel time. Much more at every turn is no rhythm, but halting.
_SINE_DWELL_SHARE = 0.7
_LONGEST_HABIT_S = 0.5


def find_halts(bout: Bout) -> tuple[Span, ...]:
    """In order of time. A pause in which samples are missing is never a halt."""
    signals = bout.signals
    # A tap dwells longer in contact than open, and acceleration flattens one end of a turn.
    is_lopsided = bool(bout.kind.contact) or signals.inferred
    pauses = {
        (before.arrives, after.leaves): before.angle_deg > 0 and is_lopsided
        for before, after in pairwise(bout.strokes)
        if bout.is_whole(before.first, after.last)
    }
    if not pauses:
        return ()
    travel = np.quantile([s.arrives - s.leaves for s in bout.strokes], _USUAL_QUANTILE)

    def usual_dwell(end: bool) -> float:
        dwells = [stop - start for (start, stop), at in pauses.items() if at == end]
        habit = _SINE_DWELL_SHARE * travel + signals.count(_LONGEST_HABIT_S)
        return float(min(np.quantile(dwells, _USUAL_QUANTILE), habit))

    dwells = {end: usual_dwell(end) for end in set(pauses.values())}
    stroke_length = travel + np.mean(list(dwells.values()))
    shortest = max(signals.count(_SHORTEST_HALT_S), _SHORTEST_HALT_STROKES * stroke_length)

    halts = [
        (start + int(dwells[end] / 2), stop - int(dwells[end] / 2))
        for (start, stop), end in pauses.items()
    ]
    for stroke in bout.strokes:
        if bout.is_whole(stroke.leaves, stroke.arrives):
            rate = bout.trace.rate_deg_s[stroke.leaves : stroke.arrives] * np.sign(stroke.angle_deg)
            stalls = runs(rate < _STALL_RATE_SHARE * stroke.peak_deg_s)
            halts += [(stroke.leaves + start, stroke.leaves + stop) for start, stop in stalls]
    return tuple(signals.span(*halt) for halt in sorted(halts) if halt[1] - halt[0] >= shortest)
