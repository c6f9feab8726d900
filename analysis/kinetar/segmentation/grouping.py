"""Sorts strokes into bouts, leaving out those that come from raising or handling the sensor."""

from itertools import pairwise

import numpy as np

from kinetar.arrays import Floats, unit
from kinetar.segmentation.strokes import Stroke, Trace
from kinetar.signals.grid import Signals

_LEAST_ALIGNMENT = np.cos(np.radians(35))
_LOOSE_ALIGNMENT = np.cos(np.radians(65))
_LONGEST_FREEZE_S = 15.0
_ARM_MOVE_DEG = 22.0
_NEIGHBOURS = 4
_LEAST_OUTER_SHARE = 0.25


def group_strokes(
    trace: Trace,
    turns: list[int],
    turned_deg: Floats,
    axis: Floats,
    signals: Signals,
    *,
    strict: bool,
) -> list[list[Stroke]]:
    """Runs of two strokes or more. `turned_deg` is the integral of all three rates.

    Unless `strict`, strokes off the axis end no run: a failing finger wanders, and that counts.
    """

    def is_aligned(stroke: Stroke) -> bool:
        turn = turned_deg[stroke.arrives] - turned_deg[stroke.leaves]
        return bool(abs(unit(turn) @ axis) >= (_LEAST_ALIGNMENT if strict else _LOOSE_ALIGNMENT))

    def has_moved(first: int, last: int) -> bool:
        turns = turned_deg[first : last + 1] - turned_deg[first]
        return bool(np.linalg.norm(np.cross(turns, axis), axis=1).max() > _ARM_MOVE_DEG)

    def is_break(before: Stroke, after: Stroke) -> bool:
        pause = after.leaves - before.arrives
        return bool(
            pause > signals.count(_LONGEST_FREEZE_S)
            or (pause > signals.count(1.0) and has_moved(before.arrives, after.leaves))
            or (strict and not (is_aligned(before) or is_aligned(after)))
        )

    def belongs(stroke: Stroke, neighbours: list[Stroke]) -> bool:
        """Fading strokes are slow too, but they keep the rhythm."""
        slow = stroke.peak_deg_s < 0.5 * min(other.peak_deg_s for other in neighbours[:2])
        beats = np.abs(np.diff([_middle(other) for other in (stroke, *neighbours)]))
        if stroke.size_deg < _LEAST_OUTER_SHARE * neighbours[0].size_deg:
            return False  # A wind-up or a rebound.
        return is_aligned(stroke) and not (slow and beats[0] > 1.5 * np.median(beats))

    def trim(group: list[Stroke]) -> list[Stroke]:
        while len(group) > 1:
            group[0] = trace.stroke(
                trace.comes_to_rest(group[0].last, group[0].first), group[0].last
            )
            if belongs(group[0], group[1 : 1 + _NEIGHBOURS]):
                break
            del group[0]
        while len(group) > 1:
            first = group[-1].first
            group[-1] = trace.stroke(first, trace.comes_to_rest(first, group[-1].last))
            if belongs(group[-1], group[-2::-1][:_NEIGHBOURS]):
                break
            del group[-1]
        return group

    strokes = trace.strokes(turns)
    groups = [strokes[:1]]
    for before, after in pairwise(strokes):
        if is_break(before, after):
            groups.append([])
        groups[-1].append(after)
    return [group for group in map(trim, groups) if len(group) > 1]


def _middle(stroke: Stroke) -> float:
    return (stroke.leaves + stroke.arrives) / 2
