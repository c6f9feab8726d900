"""The measures of walking, taken from the steady steps on a straight path."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from statistics import fmean

import numpy as np

from kinetar.orientation.motion import Motion
from kinetar.recording import Placement, Side
from kinetar.results import Span
from kinetar.tasks.standing.gait.arm_swing import arm_swing_deg
from kinetar.tasks.standing.gait.detection import step_sensors
from kinetar.tasks.standing.gait.step import Step, bouts

_MIN_STRIDES = 2
_FULL_STEP_SHARE = 0.75
# A turn begins and ends gently, and a walk of three metres has few strides wholly outside it.
_MAX_EXCLUDED_SHARE = 0.25
_MIN_STEPS_FOR_VARIATION = 12
_MIN_STEPS_PER_SIDE = 5
# A step this much longer or shorter than the median is taken for a missed or a false contact.
_MAX_STEP_TIME_RATIO = 1.6
_WRISTS = {
    "arm_swing_left_deg": Placement.LEFT_FOREARM,
    "arm_swing_right_deg": Placement.RIGHT_FOREARM,
    "arm_swing_deg": Placement.FOREARM,
}

Stride = tuple[Step, Step, Step]


def walking_measures(
    steps: Sequence[Step],
    motions: Mapping[Placement, Motion],
    *,
    excluded: Sequence[Span] = (),
) -> dict[str, float | None]:
    """Return the measures of `labels.WALKING`, each None where it cannot be taken.

    Args:
        steps: What `find_steps` found in `motions`.
        motions: The sensors' motions, for their gaps and for the swing of the arms.
        excluded: The turns and the freezes. Their steps are counted, but not measured.
    """
    gaps = [gap for motion in step_sensors(motions).values() for gap in motion.signals.gaps]
    strides = _steady_strides(steps, excluded, gaps)
    spans = [Span(first.time_s, last.time_s) for first, _, last in strides]
    measured = [stride for stride in strides if all(step.length_measured for step in stride[1:])]
    length_m = _mean([second.length_m + last.length_m for _, second, last in measured])
    measured_s = _mean([last.time_s - first.time_s for first, _, last in measured])
    stride_s = _mean([span.duration_s for span in spans])
    variation_pct, asymmetry_pct = _step_time_spread_pct(strides)
    return {
        "speed_m_s": length_m / measured_s if length_m and measured_s else None,
        "stride_length_m": length_m,
        "cadence_spm": 120 / stride_s if stride_s else None,
        "steps": len(steps),
        "step_time_cv_pct": variation_pct,
        "step_time_asymmetry_pct": asymmetry_pct,
        **{key: arm_swing_deg(motions.get(wrist), spans) for key, wrist in _WRISTS.items()},
    }


def _steady_strides(
    steps: Sequence[Step], excluded: Sequence[Span], gaps: Sequence[Span]
) -> list[Stride]:
    """Return each three contacts in a row that belong to steady walking."""
    strides = [
        (first, second, last)
        for bout in map(_without_start_and_stop, bouts(steps))
        for first, second, last in zip(bout, bout[1:], bout[2:], strict=False)
        if _share_in(excluded, first, last) <= _MAX_EXCLUDED_SHARE
        and not _share_in(gaps, first, last)
        and (first.side is None or first.side != second.side != last.side)
    ]
    if not strides:
        return []
    times_s = np.diff([[step.time_s for step in stride] for stride in strides])
    ratios = times_s / np.median(times_s, axis=0)
    regular = (np.maximum(ratios, 1 / ratios) < _MAX_STEP_TIME_RATIO).all(axis=1)
    return [stride for stride, keep in zip(strides, regular, strict=True) if keep]


def _share_in(spans: Sequence[Span], first: Step, last: Step) -> float:
    """Return the share of the time from the step `first` to the step `last` that `spans` cover."""
    overlaps_s = (min(each.end_s, last.time_s) - max(each.start_s, first.time_s) for each in spans)
    return sum(max(0.0, each) for each in overlaps_s) / max(last.time_s - first.time_s, 1e-3)


def _without_start_and_stop(bout: list[Step]) -> list[Step]:
    """Drop the first and last step of `bout`, and the short steps next to them.

    The contact that ends the start is kept, since the first steady step is timed from it.
    """
    lengths_m = np.array([step.length_m for step in bout])
    full = np.flatnonzero(lengths_m >= _FULL_STEP_SHARE * np.percentile(lengths_m, 75))
    return bout[max(full[0], 1) - 1 : min(full[-1] + 1, len(bout) - 1)]


def _mean(per_stride: list[float]) -> float | None:
    return fmean(per_stride) if len(per_stride) >= _MIN_STRIDES else None


def _step_time_spread_pct(strides: list[Stride]) -> tuple[float | None, float | None]:
    """Return the variation and the asymmetry of step time, which need both feet seen alike.

    The variance is taken within each side, so that asymmetry does not count as variation (Galna
    et al., 2013).
    """
    times_s = {
        after: after.time_s - before.time_s
        for stride in strides
        for before, after in pairwise(stride)
        if after.sensor_leg is None
    }
    by_side = {
        side: [time_s for step, time_s in times_s.items() if step.side is side]
        for side in (Side.LEFT, Side.RIGHT, None)
    }
    variation_pct = asymmetry_pct = None
    if len(times_s) >= _MIN_STEPS_FOR_VARIATION:
        groups = [group for group in by_side.values() if group]
        variance = sum(len(each) * np.var(each) for each in groups) / (len(times_s) - len(groups))
        variation_pct = float(100 * np.sqrt(variance) / fmean(times_s.values()))
    if min(len(by_side[side]) for side in Side) >= _MIN_STEPS_PER_SIDE:
        left_s, right_s = fmean(by_side[Side.LEFT]), fmean(by_side[Side.RIGHT])
        asymmetry_pct = 200 * abs(left_s - right_s) / (left_s + right_s)
    return variation_pct, asymmetry_pct
