"""Scores a repeated movement by rules. Each criterion gives a grade, and the worst one decides.

A grade is a continuous function of its measure, and rounds to the whole score.
"""

import math
from dataclasses import dataclass

import numpy as np

from kinetar.measures.repetition import Repetition
from kinetar.scoring.thresholds import RepetitionThresholds, Steps
from kinetar.scoring.verdict import Verdict, round_half_up

_REFERENCE_CYCLES, _LONG_CYCLES = 10, 40
# These are the highest grades that still round to 0 and to 3.
_MAX_GRADE_FOR_0, _MAX_GRADE_FOR_3 = 0.49, 3.49


@dataclass(frozen=True)
class _Finding:
    grade: float
    text: str


def score_repetition(
    measures: Repetition, thresholds: RepetitionThresholds, *, has_gyro: bool = True
) -> Verdict:
    """Score a bout by its worst finding.

    Args:
        measures: The bout's measures.
        thresholds: The task's thresholds.
        has_gyro: Whether angles and speeds were measured. Without a gyroscope they are right only
            relative to each other, so the criteria of absolute size and speed do not apply.
    """
    by_size = (_barely_possible, _slowing, _small_amplitude) if has_gyro else ()
    by_rate = (_low_rate,) if thresholds.slow_mean_deg_s or not has_gyro else ()
    criteria = (
        *by_size,
        *by_rate,
        _interruptions,
        _freeze,
        _decrement,
        _irregularity,
        _amplitude_variation,
    )
    findings = [finding for criterion in criteria if (finding := criterion(measures, thresholds))]
    findings.sort(key=lambda finding: -finding.grade)
    reasons = [
        f"{f.text} (gives {round_half_up(f.grade)})" for f in findings if round_half_up(f.grade)
    ]
    worst = findings[0].grade
    return Verdict(math.floor(100 * worst) / 100, tuple(reasons or (f.text for f in findings)))


def is_slow(measures: Repetition, thresholds: RepetitionThresholds) -> bool:
    """Return whether the speed in `measures` alone would score above 0 under `thresholds`."""
    finding = _slowing(measures, thresholds)
    return finding is not None and round_half_up(finding.grade) > 0


def _barely_possible(measures: Repetition, thresholds: RepetitionThresholds) -> _Finding | None:
    share = max(
        measures.amplitude_deg / thresholds.barely_amplitude_deg,
        measures.speed_deg_s / thresholds.barely_speed_deg_s,
    )
    if share >= 1:
        return None
    text = f"The movement is barely possible: strokes of {measures.amplitude_deg:.0f}°"
    return _Finding(min(4.0, 4.5 - share), text)


def _slowing(measures: Repetition, thresholds: RepetitionThresholds) -> _Finding | None:
    text = ("Normal speed", "Slow")
    if thresholds.slow_deg_s:
        return _graded(
            measures.speed_deg_s, thresholds.slow_deg_s, text, "°/s", " at the peak of a stroke"
        )
    return _graded(
        measures.mean_speed_deg_s, thresholds.slow_mean_deg_s, text, "°/s", " on average"
    )


def _low_rate(measures: Repetition, thresholds: RepetitionThresholds) -> _Finding | None:
    return _graded(measures.frequency_hz, thresholds.slow_hz, ("Normal rate", "Slow"), " Hz")


def _small_amplitude(measures: Repetition, thresholds: RepetitionThresholds) -> _Finding | None:
    return _graded(measures.amplitude_deg, thresholds.small_deg, ("Normal size", "Small"), "°")


def _irregularity(measures: Repetition, thresholds: RepetitionThresholds) -> _Finding | None:
    text = ("Regular rhythm", "Irregular rhythm")
    return _graded(measures.rhythm_spread_pct, thresholds.irregular_pct, text, " %", " of spread")


def _amplitude_variation(measures: Repetition, thresholds: RepetitionThresholds) -> _Finding | None:
    text = ("Even strokes", "Uneven strokes")
    return _graded(measures.amplitude_cv_pct, thresholds.uneven_pct, text, " %", " of variation")


def _graded(
    value: float | None, steps: Steps | None, text: tuple[str, str], unit: str, what: str = ""
) -> _Finding | None:
    """Grade a value so that passing each of the steps gives 1, 2 and 3.

    `text` holds the wording for a normal and for an abnormal value.
    """
    if value is None or steps is None:
        return None
    slight, mild, moderate = steps
    grades = [0, 0.5, 1.5, 2.5, _MAX_GRADE_FOR_3]
    if falls := slight > moderate:
        grade = np.interp(value, [0, moderate, mild, slight, 1.35 * slight], grades[::-1])
    else:
        grade = np.interp(value, [slight / 2, slight, mild, moderate, 2 * moderate], grades)
    decimals = 0 if value >= 10 else 1
    decimals += round(value, decimals) in steps  # One more digit avoids "0.6, under 0.6".
    figure = f"{value:.{decimals}f}{unit}{what}"
    if not (score := round_half_up(float(grade))):
        return _Finding(float(grade), f"{text[0]}: {figure}")
    limit = f"{'under' if falls else 'over'} {steps[score - 1]:g}{unit}"
    return _Finding(float(grade), f"{text[1]}: {figure}, {limit}")


def _interruptions(measures: Repetition, thresholds: RepetitionThresholds) -> _Finding:
    count = measures.interruptions
    scaled = count * min(1, _REFERENCE_CYCLES / measures.cycles)
    edges = [max(count_limit - 0.5, count_limit / 2) for count_limit in thresholds.interruptions]
    grade = float(
        np.interp(scaled, [0, *edges, 2 * edges[-1]], [0, 0.5, 1.5, 2.5, _MAX_GRADE_FOR_3])
    )
    text = {0: "No interruptions", 1: "1 interruption"}.get(count, f"{count} interruptions")
    if scaled < count:
        text += f" in {measures.cycles:g} cycles, or {scaled:.1f} in ten"
    return _Finding(grade, text)


def _freeze(measures: Repetition, thresholds: RepetitionThresholds) -> _Finding | None:
    share = measures.longest_halt_s / thresholds.long_freeze_s
    if share < 1:
        return None
    text = f"A long freeze of {measures.longest_halt_s:.1f} s"
    return _Finding(min(_MAX_GRADE_FOR_3, 2 + share / 2), text)


def _decrement(measures: Repetition, thresholds: RepetitionThresholds) -> _Finding | None:
    loss_pct, onset = measures.decrement_pct, measures.decrement_onset_cycle
    if loss_pct is None:
        return None
    min_pct = np.interp(
        measures.cycles,
        [_REFERENCE_CYCLES, _LONG_CYCLES],
        [thresholds.decrement_pct, thresholds.decrement_long_pct],
    )
    if loss_pct < min_pct or onset is None:
        grade = _MAX_GRADE_FOR_0 * min(1, max(0, float(loss_pct / min_pct)))
        fades = f"The amplitude fades by {loss_pct:.0f} %, which is usual in so many cycles"
        return _Finding(
            grade, fades if loss_pct >= thresholds.decrement_pct else "The amplitude holds up"
        )
    third = min(2, int(3 * (onset - 0.5) / min(measures.cycles, thresholds.judged_cycles)))
    when = (
        "from the start",
        "midway",
        "near the end" if onset > 2 / 3 * measures.cycles else "late",
    )[third]
    depth = float(np.interp(loss_pct, [min_pct, 100], [0, 0.99]))
    text = f"The amplitude fades by {loss_pct:.0f} %, beginning {when}, in cycle {onset}"
    return _Finding(2.5 - third + depth, text)
