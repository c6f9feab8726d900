"""Finds the run of back-and-forth strokes in a recording, and the axis that they rotate about."""

from bisect import bisect
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import pairwise

import numpy as np

from kinetar.arrays import Floats, principal_axes
from kinetar.results import Span
from kinetar.segmentation.background import (
    NO_BACKGROUND,
    Background,
    measure_background,
    noise_gate,
)
from kinetar.segmentation.counting import COMPLETE_STROKES, is_complete, stroke_numbers
from kinetar.segmentation.edges import with_fading_strokes
from kinetar.segmentation.grouping import group_strokes
from kinetar.segmentation.strokes import Stroke, Trace
from kinetar.segmentation.tremor_removal import TREMOR_BAND_HZ, remove_tremor
from kinetar.signals.extrema import turning_points
from kinetar.signals.filters import integral, low_pass
from kinetar.signals.resampling import Signals

MIN_STROKES = 4
"""The fewest strokes that count as a repeated movement."""

_MIN_STROKE_SHARE, _MIN_FADING_SHARE = 0.12, 0.03
_MAX_REBOUND_SHARE = 0.4
_BANDWIDTH_HZ = 15.0
_MIN_FIRST_BOUT_SHARE = 1 / 3
_NEARLY_COMPLETE_STROKES = 17


@dataclass(frozen=True, kw_only=True)
class BoutOptions:
    """How a kind of movement is told from the other motion in a recording."""

    min_stroke_deg: float
    """A smaller change of angle is never a stroke."""
    max_sway_deg_s: float
    """A faster RMS speed about each of the other two axes is involuntary movement."""
    is_asymmetric: bool = False
    """Whether the movement normally dwells longer at one end than at the other."""
    try_slow_axes: bool = False
    """Also try the main axes of the motion below the tremor band, not only that of all motion."""
    remove_tremor: bool = False
    """Filter tremor out of the angle before strokes are looked for."""
    remove_rebounds: bool = False
    """Ignore small strokes between large ones, such as the bounce after an impact."""
    split_off_axis: bool = False
    """End the bout at strokes that rotate about another axis."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Bout:
    """A run of strokes about one axis, with the signals in which it was found."""

    signals: Signals
    axis: Floats
    """A unit vector in the sensor's axes. It may point either way along the limb."""
    trace: Trace
    """The rotation about the axis over the whole recording, without any tremor that was removed.
    It stands still wherever there was only involuntary movement."""
    strokes: tuple[Stroke, ...]
    axis_share: float
    """The share of the strokes' rotational energy that is about the axis."""
    other_bouts: int
    """How many other runs of strokes the recording holds."""
    is_broken_up: bool
    """Whether it is incomplete, and other movement separates it from more strokes like its own."""
    background: Background
    """The movement around and on top of the strokes."""
    is_asymmetric: bool
    """Whether the strokes normally dwell longer at one end than at the other."""

    @property
    def part(self) -> slice:
        """The samples from the start of the first stroke to the end of the last."""
        return slice(self.strokes[0].first, self.strokes[-1].last + 1)

    @property
    def cycles(self) -> tuple[Span, ...]:
        """The intervals of the consecutive pairs of strokes."""
        pairs = zip(self.strokes[::2], self.strokes[1::2], strict=False)
        return tuple(self.signals.span(there.first, back.last) for there, back in pairs)

    @property
    def size_deg(self) -> float:
        """The median angle of a stroke."""
        return _median_size_deg(self.strokes)

    @property
    def stroke_s(self) -> float:
        """The median duration of a stroke."""
        return float(np.median([s.last - s.first for s in self.strokes]) * self.signals.step_s)

    @property
    def gapless_strokes(self) -> list[Stroke]:
        """The strokes in which no sample is missing."""
        return [stroke for stroke in self.strokes if self.is_gapless(stroke.first, stroke.last)]

    def first_cycles(self, count: int) -> "Bout":
        """Return the bout as it would be if the person had stopped after `count` cycles."""
        numbers = stroke_numbers(self.strokes, self.signals)
        return replace(self, strokes=self.strokes[: max(MIN_STROKES, bisect(numbers, 2 * count))])

    def is_gapless(self, first: int, last: int) -> bool:
        """Return whether no sample is missing from `first` to `last`, or right beside them."""
        return not (self._has_gaps and self.signals.missing[max(0, first - 1) : last + 2].any())

    @cached_property
    def _has_gaps(self) -> bool:
        return bool(self.signals.missing.any())


def find_bout(signals: Signals, options: BoutOptions) -> Bout | None:
    """Find the first complete bout, or else the one with the most movement.

    Args:
        signals: The signals of the sensor on the moving limb.
        options: What distinguishes this kind of movement.

    Returns:
        The bout, or None if the sensor does not go back and forth even once.
    """
    gyro_deg_s = low_pass(np.degrees(signals.gyro_rads), _BANDWIDTH_HZ, signals.step_s)
    integrated_gyro_deg = integral(gyro_deg_s, signals.step_s)
    axes = [principal_axes(gyro_deg_s)[0]]
    if options.try_slow_axes:
        slow_deg_s = low_pass(gyro_deg_s, TREMOR_BAND_HZ[0], signals.step_s)
        axes += [axis for axis in principal_axes(slow_deg_s)[:2] if abs(axis @ axes[0]) < 0.95]
    bout_about = partial(_bout_about, options, signals, gyro_deg_s, integrated_gyro_deg)
    bouts = [bout for axis in axes if (bout := bout_about(axis, is_final=False))]
    if not bouts:
        return None
    # The strokes alone give a better axis than the whole recording does, so search once more.
    best = max(bouts, key=_largest_strokes_sum_deg)
    rotations = np.array(
        [
            integrated_gyro_deg[s.motion_end] - integrated_gyro_deg[s.motion_start]
            for s in best.strokes
        ]
    )
    return bout_about(principal_axes(rotations)[0], is_final=True) or best


def _largest_strokes_sum_deg(bout: Bout) -> float:
    """Sum only the largest strokes, so that a long tremor cannot outweigh a short task."""
    return sum(sorted(stroke.size_deg for stroke in bout.strokes)[-2 * MIN_STROKES :])


def _bout_about(
    options: BoutOptions,
    signals: Signals,
    gyro_deg_s: Floats,
    integrated_gyro_deg: Floats,
    axis: Floats,
    *,
    is_final: bool,
) -> Bout | None:
    """Find the bout about `axis`. The background needs an exact axis, so it waits for the final."""
    step_s = signals.step_s
    trace = Trace.from_rate(gyro_deg_s @ axis, step_s)
    coarse = _coarse_strokes(trace, options.min_stroke_deg)
    if len(coarse) < 2:
        return None
    tremor_deg = 0.0
    if options.remove_tremor:
        active = slice(coarse[0].motion_start, coarse[-1].motion_end + 1)
        movement_hz = _frequency_hz(coarse, step_s)
        rate_deg_s, tremor_deg = remove_tremor(trace.rate_deg_s, step_s, active, movement_hz)
        trace = Trace.from_rate(rate_deg_s, step_s)
    background = NO_BACKGROUND
    if is_final:
        background = measure_background(signals, axis, trace.rate_deg_s, options.max_sway_deg_s)
    if background.exceeds_sway:
        gated = Trace.from_rate(noise_gate(trace.rate_deg_s, background), step_s)
        # If the gate leaves no bout, the strokes are kept as they are, and will not stand out.
        if len(clear := _coarse_strokes(gated, options.min_stroke_deg)) >= MIN_STROKES:
            trace, coarse = gated, clear

    large_deg = float(np.quantile([stroke.size_deg for stroke in coarse], 0.75))
    smoothing_hz = min(max(2.5, 3 * _frequency_hz(coarse, step_s)), _BANDWIDTH_HZ)
    smooth_deg = low_pass(trace.angle_deg, smoothing_hz, step_s)
    floor_deg = max(options.min_stroke_deg, min(1.4 * tremor_deg, large_deg / 2))
    turns = turning_points(smooth_deg, max(floor_deg, _MIN_STROKE_SHARE * large_deg))
    # In a rate that is inferred from acceleration, every sudden start looks like a rebound.
    if options.remove_rebounds or signals.inferred:
        turns = _without_rebounds(turns, smooth_deg)
    turns = _refine_turns(turns, smooth_deg, trace)
    groups = group_strokes(
        trace,
        turns,
        integrated_gyro_deg,
        axis,
        signals,
        background,
        split_off_axis=options.split_off_axis,
    )
    if not groups:
        return None
    main = strokes = _main_group(groups, signals)
    if is_final and not signals.inferred and len(main) < COMPLETE_STROKES:
        start = main[-1].first
        finer = turning_points(smooth_deg[start:], max(floor_deg, _MIN_FADING_SHARE * large_deg))
        finer = _refine_turns([start + turn for turn in finer], smooth_deg, trace)
        strokes = with_fading_strokes(main, trace.strokes(finer))
    voluntary = low_pass(gyro_deg_s[strokes[0].first : strokes[-1].last + 1], smoothing_hz, step_s)
    return Bout(
        signals=signals,
        axis=axis,
        trace=trace,
        strokes=tuple(strokes),
        axis_share=float(np.sum((voluntary @ axis) ** 2) / np.sum(voluntary**2)),
        other_bouts=sum(len(group) >= 2 * MIN_STROKES for group in groups if group is not main),
        is_broken_up=_is_broken_up(main, groups, signals),
        background=background,
        # A rate that is inferred from acceleration flattens one end of any movement.
        is_asymmetric=options.is_asymmetric or signals.inferred,
    )


def _frequency_hz(strokes: list[Stroke], step_s: float) -> float:
    """Estimate the frequency of `strokes` from their speed, so that halts do not lower it."""
    # A sine spends 59 % of a stroke's time between 10 % and 90 % of its angle.
    travel_s = np.median([stroke.motion_end - stroke.motion_start for stroke in strokes]) * step_s
    return float(0.59 / 2 / max(travel_s, step_s))


def _main_group(groups: list[list[Stroke]], signals: Signals) -> list[Stroke]:
    """Return the first complete run of strokes, so that a second attempt cannot change the score.

    A run that is far smaller than the one with the most movement, such as tremor, is passed over.
    """
    largest = max(groups, key=lambda group: sum(stroke.size_deg**2 for stroke in group))
    min_size_deg = _MIN_FIRST_BOUT_SHARE * _median_size_deg(largest)
    complete = (
        group
        for group in groups
        if is_complete(group, signals) and _median_size_deg(group) >= min_size_deg
    )
    return next(complete, largest)


def _is_broken_up(main: list[Stroke], groups: list[list[Stroke]], signals: Signals) -> bool:
    if len(main) >= _NEARLY_COMPLETE_STROKES or is_complete(main, signals):
        return False
    size_deg = _median_size_deg(main)
    return any(
        group is not main
        and sum(size_deg / 2 < stroke.size_deg < 2 * size_deg for stroke in group) >= MIN_STROKES
        for group in groups
    )


def _median_size_deg(strokes: Sequence[Stroke]) -> float:
    return float(np.median([stroke.size_deg for stroke in strokes]))


def _coarse_strokes(trace: Trace, min_stroke_deg: float) -> list[Stroke]:
    """Return the strokes at the largest hysteresis that still shows a repetition.

    They give the movement's size and rate, from which the final search takes its settings.
    """
    hysteresis_deg = float(np.ptp(trace.angle_deg)) / 3
    while True:
        turns = turning_points(trace.angle_deg, max(hysteresis_deg, min_stroke_deg))
        if len(turns) > 2 * MIN_STROKES or hysteresis_deg < min_stroke_deg:
            return trace.strokes(turns)
        # Two clear cycles are enough, unless half the hysteresis reveals many more.
        finer = turning_points(trace.angle_deg, max(hysteresis_deg / 2, min_stroke_deg))
        if len(turns) > MIN_STROKES and len(finer) <= len(turns) + 2:
            return trace.strokes(turns)
        hysteresis_deg /= 2


def _without_rebounds(turns: list[int], angle_deg: Floats) -> list[int]:
    """Drop one or two strokes that are much smaller than both of their neighbours."""
    kept: list[int] = []
    for turn in turns:
        kept.append(turn)
        for count in (4, 5):
            if len(kept) < count:
                break
            before, *inner, after = (abs(b - a) for a, b in pairwise(angle_deg[kept[-count:]]))
            if max(inner) < _MAX_REBOUND_SHARE * min(before, after):
                del kept[-3:-1]
                break
    return kept


def _refine_turns(turns: list[int], smooth_deg: Floats, trace: Trace) -> list[int]:
    """Move each turning point of the smoothed angle to the nearby extreme of the unsmoothed one."""
    if not turns:
        return []
    edges = [turns[0], *((first + last + 1) // 2 for first, last in pairwise(turns)), turns[-1] + 1]
    sign = np.sign(smooth_deg[turns[0]] - smooth_deg[turns[1]])
    return [
        start + int(np.argmax(trace.angle_deg[start:stop] * sign * (-1) ** index))
        for index, (start, stop) in enumerate(pairwise(edges))
    ]
