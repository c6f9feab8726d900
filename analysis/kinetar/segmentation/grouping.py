"""Groups strokes into bouts, leaving out those that come from raising or handling the sensor."""

from itertools import pairwise

import numpy as np

from kinetar.arrays import Floats, unit
from kinetar.segmentation.background import Background
from kinetar.segmentation.edges import split_at_rests, without_restless_edges
from kinetar.segmentation.strokes import Stroke, Trace
from kinetar.signals.resampling import Signals

_STRICT_ALIGNMENT = np.cos(np.radians(35))
_LOOSE_ALIGNMENT = np.cos(np.radians(65))
_MAX_FREEZE_S = 15.0
_REPOSITIONING_DEG = 22.0
_NEIGHBOURS = 4
_MIN_END_STROKE_RATIO = 0.25


def group_strokes(
    trace: Trace,
    turns: list[int],
    integrated_gyro_deg: Floats,
    axis: Floats,
    signals: Signals,
    background: Background,
    *,
    split_off_axis: bool,
) -> list[list[Stroke]]:
    """Return the runs of two or more strokes that belong together.

    Args:
        trace: The rotation about the axis.
        turns: The indices of the trace's turning points.
        integrated_gyro_deg: The integral of the rate about all three of the sensor's axes.
        axis: The axis of the movement, in the sensor's axes.
        signals: The signals that the indices refer to.
        background: The movement that is not part of the task.
        split_off_axis: Whether two strokes in a row about another axis end a run.
    """
    min_alignment = _STRICT_ALIGNMENT if split_off_axis else _LOOSE_ALIGNMENT

    def is_aligned(stroke: Stroke) -> bool:
        rotation_deg = (
            integrated_gyro_deg[stroke.motion_end] - integrated_gyro_deg[stroke.motion_start]
        )
        return bool(abs(unit(rotation_deg) @ axis) >= min_alignment)

    def was_repositioned(first: int, last: int) -> bool:
        rotations_deg = integrated_gyro_deg[first : last + 1] - integrated_gyro_deg[first]
        off_axis_deg = np.linalg.norm(np.cross(rotations_deg, axis), axis=1).max()
        return bool(off_axis_deg > _REPOSITIONING_DEG + background.excursion_deg)

    def is_break(before: Stroke, after: Stroke) -> bool:
        pause = after.motion_start - before.motion_end
        return bool(
            pause > signals.count(_MAX_FREEZE_S)
            or (
                pause > signals.count(1.0)
                and was_repositioned(before.motion_end, after.motion_start)
            )
            or (split_off_axis and not (is_aligned(before) or is_aligned(after)))
        )

    def belongs_to_bout(stroke: Stroke, neighbours: list[Stroke]) -> bool:
        """Judge a run's outermost stroke by the ones next to it.

        Slowness alone does not exclude it, because a fading stroke is slow but keeps the rhythm.
        """
        slow = stroke.peak_deg_s < 0.5 * min(other.peak_deg_s for other in neighbours[:2])
        intervals = np.abs(np.diff([other.middle for other in (stroke, *neighbours)]))
        if stroke.size_deg < _MIN_END_STROKE_RATIO * neighbours[0].size_deg:
            return False  # Such a small stroke is a preparatory movement or a rebound.
        return is_aligned(stroke) and not (slow and intervals[0] > 1.5 * np.median(intervals))

    def trim(group: list[Stroke]) -> list[Stroke]:
        """Drop strokes from both ends of a run until the outermost ones belong to it."""
        while len(group) > 1:
            group[0] = trace.stroke(trace.rest_point(group[0].last, group[0].first), group[0].last)
            if belongs_to_bout(group[0], group[1 : 1 + _NEIGHBOURS]):
                break
            del group[0]
        while len(group) > 1:
            first = group[-1].first
            group[-1] = trace.stroke(first, trace.rest_point(first, group[-1].last))
            if belongs_to_bout(group[-1], group[-2::-1][:_NEIGHBOURS]):
                break
            del group[-1]
        return group

    strokes = trace.strokes(turns)
    groups = [strokes[:1]]
    for before, after in pairwise(strokes):
        if is_break(before, after):
            groups.append([])
        groups[-1].append(after)
    runs = [run for group in groups if len(run := trim(group)) > 1]
    if not background.exceeds_sway:  # Otherwise the noise gate has removed such strokes.
        gyro_deg_s = np.gradient(integrated_gyro_deg, signals.step_s, axis=0)
        off_axis_deg_s = np.linalg.norm(gyro_deg_s - np.outer(gyro_deg_s @ axis, axis), axis=1)
        runs = [without_restless_edges(run, trace.rate_deg_s, off_axis_deg_s) for run in runs]
    bouts = (trim(bout) for run in runs for bout in split_at_rests(run, signals))
    return [bout for bout in bouts if len(bout) > 1]
