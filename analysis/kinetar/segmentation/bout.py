"""Finds the run of to-and-fro strokes in a recording, and the axis that they turn about."""

from dataclasses import dataclass
from functools import cached_property, partial
from itertools import pairwise

import numpy as np

from kinetar.arrays import Floats, main_axes
from kinetar.segmentation.grouping import group_strokes
from kinetar.segmentation.strokes import Stroke, Trace, turning_points
from kinetar.segmentation.tremor import TREMOR_BAND_HZ, separate_tremor
from kinetar.signals.filters import integral, low_pass
from kinetar.signals.grid import Signals
from kinetar.tasks import Repetitive

LEAST_STROKES = 4
_LEAST_STROKE_SHARE = 0.12
_LARGEST_REBOUND_SHARE = 0.4
_BANDWIDTH_HZ = 15.0


@dataclass(frozen=True, kw_only=True, eq=False)
class Bout:
    kind: Repetitive
    signals: Signals
    axis: Floats
    """A unit vector in the sensor's axes. It may point either way along the limb."""
    trace: Trace
    """The rotation about the axis over the whole recording, without tremor."""
    strokes: tuple[Stroke, ...]
    axis_share: float
    """The share of the strokes' rotation, by energy, that is about the axis."""
    rivals: int
    """How many other runs of strokes the recording holds."""

    @property
    def part(self) -> slice:
        return slice(self.strokes[0].first, self.strokes[-1].last + 1)

    @property
    def size_deg(self) -> float:
        return float(np.median([stroke.size_deg for stroke in self.strokes]))

    @property
    def stroke_s(self) -> float:
        """The median stroke's time."""
        return float(np.median([s.last - s.first for s in self.strokes]) * self.signals.step_s)

    @property
    def whole_strokes(self) -> list[Stroke]:
        return [stroke for stroke in self.strokes if self.is_whole(stroke.first, stroke.last)]

    def is_whole(self, first: int, last: int) -> bool:
        """Whether no sample is missing from there to there."""
        return not (self._has_gaps and self.signals.missing[max(0, first - 1) : last + 2].any())

    @cached_property
    def _has_gaps(self) -> bool:
        return bool(self.signals.missing.any())


def find_bout(signals: Signals, kind: Repetitive) -> Bout | None:
    """The bout with the largest strokes; None without even one turn there and back."""
    gyro_deg_s = low_pass(np.degrees(signals.gyro_rads), _BANDWIDTH_HZ, signals.step_s)
    turned_deg = integral(gyro_deg_s, signals.step_s)
    # In small, slow turning, the lift or a tremor can hold more energy than the task.
    slow_deg_s = low_pass(gyro_deg_s, TREMOR_BAND_HZ[0], signals.step_s)
    main, candidates = main_axes(gyro_deg_s)[0], main_axes(slow_deg_s)[:2]
    axes = [main, *(axis for axis in candidates if abs(axis @ main) < 0.95)]
    about = partial(_bout_about, kind, signals, gyro_deg_s, turned_deg)
    axes = axes[:1] if kind.contact else axes
    bouts = [bout for axis in axes if (bout := about(axis))]
    if not bouts:
        return None
    best = max(bouts, key=_weight_deg)
    turns = np.array([turned_deg[s.arrives] - turned_deg[s.leaves] for s in best.strokes])
    return about(main_axes(turns)[0]) or best


def _weight_deg(bout: Bout) -> float:
    """Only the largest strokes count, or a long tremor would outweigh a short task."""
    return sum(sorted(stroke.size_deg for stroke in bout.strokes)[-2 * LEAST_STROKES :])


def _bout_about(
    kind: Repetitive, signals: Signals, gyro_deg_s: Floats, turned_deg: Floats, axis: Floats
) -> Bout | None:
    step_s = signals.step_s
    trace = Trace.from_rate(gyro_deg_s @ axis, step_s)
    largest = _largest_strokes(trace, kind.least_stroke_deg)
    if len(largest) < 2:
        return None
    # A sine spends 59 % of a stroke between a tenth and nine tenths of the way.
    travel_s = np.median([stroke.arrives - stroke.leaves for stroke in largest]) * step_s
    movement_hz = float(0.59 / 2 / max(travel_s, step_s))
    active = slice(largest[0].leaves, largest[-1].arrives + 1)
    tremor_deg = 0.0
    if kind.contact is None:  # Taps are as quick as tremor, and their impacts fill its band.
        rate_deg_s, tremor_deg = separate_tremor(trace.rate_deg_s, step_s, active, movement_hz)
        trace = Trace.from_rate(rate_deg_s, step_s)

    large_deg = float(np.quantile([stroke.size_deg for stroke in largest], 0.75))
    outline_hz = min(max(2.5, 3 * movement_hz), _BANDWIDTH_HZ)
    outline = low_pass(trace.angle_deg, outline_hz, step_s)
    least_deg = max(_LEAST_STROKE_SHARE * large_deg, min(1.4 * tremor_deg, large_deg / 2))
    turns = turning_points(outline, max(kind.least_stroke_deg, least_deg))
    if kind.contact or signals.inferred:  # To an accelerometer, a sudden start is a rebound too.
        turns = _without_rebounds(turns, outline)
    turns = _sharpen(turns, outline, trace)
    groups = group_strokes(trace, turns, turned_deg, axis, signals, strict=kind.contact is None)
    if not groups:
        return None
    strokes = max(groups, key=lambda group: sum(stroke.size_deg**2 for stroke in group))
    rivals = sum(len(group) >= 2 * LEAST_STROKES for group in groups if group is not strokes)
    voluntary = low_pass(gyro_deg_s[strokes[0].first : strokes[-1].last + 1], outline_hz, step_s)
    return Bout(
        kind=kind,
        signals=signals,
        axis=axis,
        trace=trace,
        strokes=tuple(strokes),
        axis_share=float(np.sum((voluntary @ axis) ** 2) / np.sum(voluntary**2)),
        rivals=rivals,
    )


def _largest_strokes(trace: Trace, smallest_deg: float) -> list[Stroke]:
    """The strokes at the coarsest scale that shows a repetition. They set the bout's scale."""
    least_deg = float(np.ptp(trace.angle_deg)) / 3
    while True:
        turns = turning_points(trace.angle_deg, max(least_deg, smallest_deg))
        if len(turns) > 2 * LEAST_STROKES or least_deg < smallest_deg:
            return trace.strokes(turns)
        # Two clear cycles are the scale too, unless a finer look shows many more.
        finer = turning_points(trace.angle_deg, max(least_deg / 2, smallest_deg))
        if len(turns) > LEAST_STROKES and len(finer) <= len(turns) + 2:
            return trace.strokes(turns)
        least_deg /= 2


def _without_rebounds(turns: list[int], outline: Floats) -> list[int]:
    """A stroke or two that those around them dwarf are the bounce of an impact, or a falter."""
    kept: list[int] = []
    for turn in turns:
        kept.append(turn)
        for count in (4, 5):
            sizes = [abs(b - a) for a, b in pairwise(outline[kept[-count:]].tolist())]
            if len(kept) >= count and max(sizes[1:-1]) < _LARGEST_REBOUND_SHARE * min(
                sizes[0], sizes[-1]
            ):
                del kept[-3:-1]
                break
    return kept


def _sharpen(turns: list[int], outline: Floats, trace: Trace) -> list[int]:
    """Moves the outline's turning points to the trace's own extremes nearby."""
    if not turns:
        return []
    edges = [turns[0], *((first + last + 1) // 2 for first, last in pairwise(turns)), turns[-1] + 1]
    sign = np.sign(outline[turns[0]] - outline[turns[1]])
    return [
        start + int(np.argmax(trace.angle_deg[start:stop] * sign * (-1) ** index))
        for index, (start, stop) in enumerate(pairwise(edges))
    ]
