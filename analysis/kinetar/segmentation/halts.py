"""Finds halts: time that is lost at a turning point or in mid-stroke.

A pause is measured against the person's own rhythm, so a slow but steady movement has no halts.
The time that is normally spent near a turning point is called the dwell.
"""

from itertools import pairwise

import numpy as np

from kinetar.arrays import runs
from kinetar.results import Span
from kinetar.segmentation.bout import Bout

_MIN_HALT_S = 0.2
_MIN_HALT_STROKES = 0.4
_STALL_RATE_SHARE = 0.15
# This lies below the median, so that the usual dwell is found even if most cycles have a halt.
_USUAL_QUANTILE = 0.35
# If even that dwell is a clear halt longer than the briefest ones, those are the usual dwell.
_BRIEF_QUANTILE, _CLEAR_HALT_S = 0.05, 0.35
_CREEP_RATE_SHARE = 0.35
_MAX_BLIP_S, _MAX_BLIP_SHARE = 0.08, 0.25
# A sine dwells for 0.7 of its travel time. A much longer dwell at every turn counts as halts.
_SINE_DWELL_SHARE = 0.7
_MAX_EXTRA_DWELL_S = 0.5


def find_halts(bout: Bout) -> tuple[Span, ...]:
    """Return the halts of `bout` in order of time.

    Missing samples never make a halt, but a brief gap does not undo one that was seen around it. In
    an asymmetric movement, each end is compared with its own usual dwell.
    """
    signals = bout.signals
    pauses = {
        (before.motion_end, after.motion_start): before.angle_deg > 0 and bout.is_asymmetric
        for before, after in pairwise(bout.strokes)
    }
    seen = {
        (before.motion_end, after.motion_start)
        for before, after in pairwise(bout.strokes)
        if bout.is_gapless(before.first, after.last)
    }
    if not seen:
        return ()
    travel = np.quantile([s.motion_end - s.motion_start for s in bout.strokes], _USUAL_QUANTILE)

    def usual_dwell(end: bool) -> float:
        dwells = [stop - start for start, stop in seen if pauses[start, stop] == end]
        limit = _SINE_DWELL_SHARE * travel + signals.count(_MAX_EXTRA_DWELL_S)
        usual, brief = np.quantile(dwells, [_USUAL_QUANTILE, _BRIEF_QUANTILE])
        mostly_halts = usual - brief > max(signals.count(_CLEAR_HALT_S), travel)
        return float(min(brief if mostly_halts else usual, limit))

    dwells = {end: usual_dwell(end) for end in {pauses[pause] for pause in seen}}
    stroke_length = travel + np.mean(list(dwells.values()))
    shortest = max(signals.count(_MIN_HALT_S), _MIN_HALT_STROKES * stroke_length)

    halts = [
        (start + int(dwells[end] / 2), stop - int(dwells[end] / 2))
        for (start, stop), end in pauses.items()
        if end in dwells
    ]
    for stroke in bout.strokes:
        rate = bout.trace.rate_deg_s[stroke.motion_start : stroke.motion_end]
        stalls = runs(rate * np.sign(stroke.angle_deg) < _STALL_RATE_SHARE * stroke.peak_deg_s)
        halts += [
            (stroke.motion_start + start, stroke.motion_start + stop) for start, stop in stalls
        ]
    long_enough = sorted(
        part
        for start, stop in halts
        if stop - start >= shortest
        if (part := _observed_part(bout, start, stop, shortest, round(stroke_length)))
    )
    return tuple(signals.span(*halt) for halt in _joined(long_enough, bout))


def _observed_part(
    bout: Bout, start: int, stop: int, shortest: float, stroke_length: int
) -> tuple[int, int] | None:
    """Return a halt from its first present sample to its last, or None if too few are present.

    Args:
        bout: The bout.
        start: The halt's first sample.
        stop: The sample after its last.
        shortest: The fewest samples of a halt. Near a gap twice as many must be present, because
            the strokes there are broken and their timing is unreliable.
        stroke_length: The samples of a typical stroke.
    """
    if bout.is_gapless(start - stroke_length, stop + stroke_length):
        return start, stop
    present = start + np.flatnonzero(~bout.signals.missing[start:stop])
    # A gap as long as a stroke may hide movement, so the dwells on its two sides do not add up.
    stretches = np.split(present, np.flatnonzero(np.diff(present) > stroke_length) + 1)
    if max(map(len, stretches)) < 2 * shortest:
        return None
    return int(present[0]), int(present[-1]) + 1


def _joined(halts: list[tuple[int, int]], bout: Bout) -> list[tuple[int, int]]:
    """Join halts between which the limb hardly moves, so that noise cannot break up a freeze."""
    joined, angle_deg = halts[:1], bout.trace.angle_deg
    for start, stop in halts[1:]:
        first, last = joined[-1]
        peaks_deg_s = [s.peak_deg_s for s in bout.strokes if s.first <= start and s.last >= last]
        between_deg_s = np.abs(bout.trace.rate_deg_s[last:start]).max(initial=0)
        creeps = between_deg_s < _CREEP_RATE_SHARE * min(peaks_deg_s, default=np.inf)
        is_blip = (
            start - last < bout.signals.count(_MAX_BLIP_S)
            and abs(angle_deg[start] - angle_deg[last]) < _MAX_BLIP_SHARE * bout.size_deg
        )
        if creeps or is_blip:
            joined[-1] = first, max(last, stop)
        else:
            joined.append((start, stop))
    return joined
