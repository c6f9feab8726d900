"""Decides where a bout begins and ends, among the strokes that surround it.

People adjust their grip, press the screen, and start again after a rest. None of that is a halt.
But a freeze before the tenth cycle is, and so is a fade to tiny strokes. The two kinds differ in
that a true part of the bout resembles the strokes beside it.
"""

from collections.abc import Sequence
from itertools import pairwise
from statistics import median

import numpy as np

from kinetar.arrays import Floats
from kinetar.segmentation.counting import COMPLETE_STROKES, is_complete, stroke_numbers
from kinetar.segmentation.strokes import Stroke
from kinetar.signals.resampling import Signals

_REST_S = 2.0
_MIN_PAUSE_S = 0.3
_NEIGHBOURS = 4
_MAX_FRAGMENT_STROKES = 4
# Five presses of the screen make this many strokes.
_MAX_PRESS_STROKES = 10
_SMALL_SHARE = 0.4
_SHRUNK_SHARE, _MAX_SLOWING = 0.7, 1.4
_RESTLESS_SHARE, _RESTLESS_FACTOR = 0.5, 3.0
# Strokes whose size or duration differ by these factors do not resemble each other. The lower
# factors apply if the bout is complete without the strokes in question, and the lowest if
# these are also a single cycle that a clear pause isolates.
_UNLIKE_FACTOR, _UNLIKE_FACTOR_IF_COMPLETE, _UNLIKE_FACTOR_IF_ISOLATED = 2.0, 1.45, 1.2


def split_at_rests(run: list[Stroke], signals: Signals) -> list[list[Stroke]]:
    """Split a `run` of strokes in `signals` at each rest that follows ten complete cycles.

    Strokes that precede a bout without belonging to it are left out, and are not counted.
    """
    bouts = []
    while run:
        run = run[_stray_count(run, signals, at_end=False) :]
        numbers = stroke_numbers(run, signals)
        rests = (
            count
            for count, (before, after) in enumerate(pairwise(run), 1)
            if numbers[count - 1] >= COMPLETE_STROKES
            and _extra_pause_s(before, after, run, signals) > _REST_S
        )
        end = next(rests, len(run))
        bout, run = run[:end], run[end:]
        bouts.append(bout[: len(bout) - _stray_count(bout[::-1], signals, at_end=True)])
    return bouts


def without_restless_edges(
    run: list[Stroke], rate_deg_s: Floats, off_axis_deg_s: Floats
) -> list[Stroke]:
    """Drop the strokes at both ends of a `run` that belong to a burst of involuntary movement.

    Such strokes turn much about the other axes: compared with their own speed, and also compared
    with the other strokes. The tiny strokes of a fade meet only the first condition.

    Args:
        run: The strokes.
        rate_deg_s: The rate about the strokes' axis.
        off_axis_deg_s: The speed about the other two axes.
    """
    parts = [slice(stroke.motion_start, stroke.motion_end + 1) for stroke in run]
    on_axis = np.array([np.abs(rate_deg_s[part]).mean() for part in parts])
    off_axis = np.array([off_axis_deg_s[part].mean() for part in parts])
    is_slow = on_axis < _SHRUNK_SHARE * np.quantile(on_axis, 0.75)
    is_restless = (off_axis > _RESTLESS_SHARE * on_axis) & (
        off_axis > _RESTLESS_FACTOR * np.quantile(off_axis, 0.25)
    )

    def edge_count(order: slice) -> int:
        """Count up to the innermost restless stroke among the slow ones at one edge."""
        slow_count = int(np.argmin(is_slow[order]))
        restless = np.flatnonzero(is_restless[order][:slow_count])
        return int(restless[-1]) + 1 if 2 * len(restless) >= max(1, slow_count) else 0

    return run[edge_count(slice(None)) : len(run) - edge_count(slice(None, None, -1))]


def with_fading_strokes(bout: list[Stroke], finer: list[Stroke]) -> list[Stroke]:
    """Continue a bout that stops short of ten cycles with the tiny strokes that keep its rhythm.

    A limb that stops often swings once more, so a single tiny cycle counts only if the strokes
    had begun to shrink before it.

    Args:
        bout: The strokes that were found.
        finer: The strokes that a lower hysteresis finds, from the bout's last stroke on.
    """
    if len(bout) < _NEIGHBOURS:
        return bout
    usual = median(again.middle - once.middle for once, again in zip(bout, bout[2:], strict=False))
    longer = [*bout[:-1], *finer[:1]]
    for stroke in finer[1:]:
        if not 1 / _UNLIKE_FACTOR < (stroke.middle - longer[-2].middle) / usual < _MAX_SLOWING:
            break
        longer.append(stroke)
    was_shrinking = bout[-1].size_deg < _SHRUNK_SHARE * median(
        s.size_deg for s in bout[:_NEIGHBOURS]
    )
    is_fade = len(longer) - len(bout) >= (1 if was_shrinking else _NEIGHBOURS)
    return longer if is_fade else bout


def _stray_count(inwards: list[Stroke], signals: Signals, *, at_end: bool) -> int:
    """Return how many strokes at one edge of a run are not part of the task.

    Args:
        inwards: The run's strokes, from that edge inwards.
        signals: The signals that the strokes refer to.
        at_end: Whether the edge is the run's end.
    """
    for count in range(min(_MAX_PRESS_STROKES, len(inwards) - _NEIGHBOURS), 0, -1):
        fragment, rest = inwards[:count], inwards[count:]
        if _is_stray(fragment, rest, signals, at_end=at_end):
            return count + _stray_count(rest, signals, at_end=at_end)
    return 0


def _is_stray(
    fragment: list[Stroke], rest: list[Stroke], signals: Signals, *, at_end: bool
) -> bool:
    """Return whether `fragment`, at an edge of a run, is unlike the `rest` of the run."""
    beside, suffices = rest[:_NEIGHBOURS], is_complete(rest, signals)
    before, after = (rest[0], fragment[-1]) if at_end else (fragment[-1], rest[0])
    pause_s = _extra_pause_s(before, after, beside, signals)
    is_apart = pause_s > _MIN_PAUSE_S
    size_share = max(s.size_deg for s in fragment) / median(s.size_deg for s in beside)
    is_small = size_share < _SMALL_SHARE and fragment[-1].size_deg < rest[0].size_deg / 2
    is_single, is_long_apart = len(fragment) <= 2, pause_s > 2 * _MIN_PAUSE_S
    factor = _UNLIKE_FACTOR_IF_COMPLETE if suffices else _UNLIKE_FACTOR
    if suffices and is_single and is_long_apart:
        factor = _UNLIKE_FACTOR_IF_ISOLATED
    differs_in_size = not 1 / factor < size_share < factor
    differs_in_pace = not 1 / factor < _pace(fragment) / _pace(beside) < factor
    if len(fragment) > _MAX_FRAGMENT_STROKES:
        return is_small and is_apart + suffices + differs_in_pace >= 2
    if not is_apart:
        return is_small and (differs_in_pace or not at_end)
    if at_end and not suffices:
        # Small strokes that keep the pace are a fade. One tiny cycle, long after, is not.
        return (differs_in_size and differs_in_pace) or (is_small and is_single and is_long_apart)
    return differs_in_size or (differs_in_pace and is_single and suffices)


def _pace(strokes: Sequence[Stroke]) -> float:
    """Return the typical peak speed of `strokes` for their size, which ignores hesitations."""
    return median(stroke.peak_deg_s / max(stroke.size_deg, 1e-9) for stroke in strokes)


def _travel(strokes: Sequence[Stroke]) -> float:
    """Return the typical number of samples in which `strokes` cover most of their angle."""
    return max(1.0, median(stroke.motion_end - stroke.motion_start for stroke in strokes))


def _extra_pause_s(
    before: Stroke, after: Stroke, usual: Sequence[Stroke], signals: Signals
) -> float:
    """Return the time between two strokes beyond what reversing takes at the `usual` pace."""
    between = slice(before.motion_end, after.motion_start)
    return (float((~signals.missing[between]).sum()) - _travel(usual)) * signals.step_s
