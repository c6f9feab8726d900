"""Counts a bout's strokes, including those that were made while samples were missing."""

from collections.abc import Sequence
from itertools import accumulate, pairwise
from math import ceil
from statistics import median

from kinetar.scale import RATED_CYCLES
from kinetar.segmentation.strokes import Stroke
from kinetar.signals.resampling import Signals

COMPLETE_STROKES = 2 * RATED_CYCLES


def stroke_numbers(strokes: Sequence[Stroke], signals: Signals) -> list[int]:
    """Return the place of each of `strokes` in the person's own count, from 1.

    Without this, a gap would move an eleventh cycle, or the rest before it, into the rated ten.
    """
    missing = signals.missing
    whole = [n for n, s in enumerate(strokes) if not missing[s.first : s.last + 1].any()]
    lost = [0] * len(strokes)
    if len(whole) > 2 and missing.any():
        cycle = 2 * median(strokes[n].last - strokes[n].first for n in whole)
        # Strokes are lost in pairs, because those that remain still alternate.
        start = strokes[whole[0]].first
        if (before := missing[max(0, start - round(2 * cycle)) : start]).any():
            lost[whole[0]] = 2 * ceil(before.sum() / cycle)
        for earlier, later in pairwise(whole):
            if later > earlier + 1:
                gap = missing[strokes[earlier].last : strokes[later].first].sum() / cycle
                elapsed = (strokes[later].middle - strokes[earlier].middle) / cycle
                unseen = elapsed - (later - earlier) / 2
                has_halt = unseen > gap + 1
                lost[later] = 2 * max(0, round(gap if has_halt else unseen))
    return list(accumulate(1 + each for each in lost))


def is_complete(strokes: Sequence[Stroke], signals: Signals) -> bool:
    """Return whether `strokes` in `signals` make up the ten cycles that the scale rates."""
    return len(strokes) >= COMPLETE_STROKES or (
        bool(strokes) and stroke_numbers(strokes, signals)[-1] >= COMPLETE_STROKES
    )
