"""The rule-based scorer: of the criteria for a repetitive task, the worst decides."""

import math
from dataclasses import dataclass

import numpy as np

from kinetar.measures.repetition import Repetition
from kinetar.scoring.thresholds import Steps, Thresholds

_REFERENCE_CYCLES, _LONG_CYCLES = 10, 40
# Grades run on without a step, and round to the score. These stay on their side of a half.
_TOP_OF_0, _TOP_OF_3 = 0.49, 3.49


@dataclass(frozen=True)
class Verdict:
    continuous: float
    reasons: tuple[str, ...]

    @property
    def score(self) -> int:
        return _rounded(self.continuous)


@dataclass(frozen=True)
class _Finding:
    grade: float
    words: str


def score_repetition(measures: Repetition, limits: Thresholds, *, sized: bool = True) -> Verdict:
    """Unless `sized`, angles and speeds hold only relative to each other."""
    by_size = (_barely_possible, _slowing, _smallness) if sized else ()
    by_rate = (_low_rate,) if limits.slow_mean_deg_s or not sized else ()
    criteria = (*by_size, *by_rate, _interruptions, _freeze, _decrement, _irregularity, _unevenness)
    findings = [finding for judge in criteria if (finding := judge(measures, limits))]
    findings.sort(key=lambda finding: -finding.grade)
    reasons = [f"{f.words} (gives {_rounded(f.grade)})" for f in findings if _rounded(f.grade)]
    worst = findings[0].grade
    return Verdict(math.floor(100 * worst) / 100, tuple(reasons or (f.words for f in findings)))


def is_slow(measures: Repetition, limits: Thresholds) -> bool:
    finding = _slowing(measures, limits)
    return finding is not None and _rounded(finding.grade) > 0


def _rounded(grade: float) -> int:
    return math.floor(grade + 0.5)


def _barely_possible(measures: Repetition, limits: Thresholds) -> _Finding | None:
    share = max(
        measures.amplitude_deg / limits.barely_amplitude_deg,
        measures.speed_deg_s / limits.barely_speed_deg_s,
    )
    if share >= 1:
        return None
    words = f"The movement is barely possible: strokes of {measures.amplitude_deg:.0f}°"
    return _Finding(min(4.0, 4.5 - share), words)


def _slowing(measures: Repetition, limits: Thresholds) -> _Finding | None:
    words = ("Normal speed", "Slow")
    if limits.slow_deg_s:
        return _graded(
            measures.speed_deg_s, limits.slow_deg_s, words, "°/s", " at the peak of a stroke"
        )
    return _graded(measures.mean_speed_deg_s, limits.slow_mean_deg_s, words, "°/s", " on average")


def _low_rate(measures: Repetition, limits: Thresholds) -> _Finding | None:
    return _graded(measures.frequency_hz, limits.slow_hz, ("Normal rate", "Slow"), " Hz")


def _smallness(measures: Repetition, limits: Thresholds) -> _Finding | None:
    return _graded(measures.amplitude_deg, limits.small_deg, ("Normal size", "Small"), "°")


def _irregularity(measures: Repetition, limits: Thresholds) -> _Finding | None:
    words = ("Regular rhythm", "Irregular rhythm")
    return _graded(measures.rhythm_spread_pct, limits.irregular_pct, words, " %", " of spread")


def _unevenness(measures: Repetition, limits: Thresholds) -> _Finding | None:
    words = ("Even strokes", "Uneven strokes")
    return _graded(measures.amplitude_cv_pct, limits.uneven_pct, words, " %", " of variation")


def _graded(
    value: float | None, steps: Steps | None, words: tuple[str, str], unit: str, what: str = ""
) -> _Finding | None:
    """Passing each of the steps, which rise or fall, gives 1, 2 and 3."""
    if value is None or steps is None:
        return None
    slight, mild, moderate = steps
    grades = [0, 0.5, 1.5, 2.5, _TOP_OF_3]
    if falls := slight > moderate:
        grade = np.interp(value, [0, moderate, mild, slight, 1.35 * slight], grades[::-1])
    else:
        grade = np.interp(value, [slight / 2, slight, mild, moderate, 2 * moderate], grades)
    decimals = 0 if value >= 10 else 1
    decimals += round(value, decimals) in steps  # Not "0.6, under 0.6".
    figure = f"{value:.{decimals}f}{unit}{what}"
    if not (score := _rounded(float(grade))):
        return _Finding(float(grade), f"{words[0]}: {figure}")
    limit = f"{'under' if falls else 'over'} {steps[score - 1]:g}{unit}"
    return _Finding(float(grade), f"{words[1]}: {figure}, {limit}")


def _interruptions(measures: Repetition, limits: Thresholds) -> _Finding:
    assert limits.interruptions
    count = measures.interruptions
    scaled = count * min(1, _REFERENCE_CYCLES / measures.cycles)
    edges = [max(least - 0.5, least / 2) for least in limits.interruptions]
    grade = float(np.interp(scaled, [0, *edges, 2 * edges[-1]], [0, 0.5, 1.5, 2.5, _TOP_OF_3]))
    words = {0: "No interruptions", 1: "1 interruption"}.get(count, f"{count} interruptions")
    if scaled < count:
        words += f" in {measures.cycles:g} cycles, or {scaled:.1f} in ten"
    return _Finding(grade, words)


def _freeze(measures: Repetition, limits: Thresholds) -> _Finding | None:
    share = measures.longest_halt_s / limits.long_freeze_s
    if share < 1:
        return None
    words = f"A long freeze of {measures.longest_halt_s:.1f} s"
    return _Finding(min(_TOP_OF_3, 2 + share / 2), words)


def _decrement(measures: Repetition, limits: Thresholds) -> _Finding | None:
    loss_pct, onset = measures.decrement_pct, measures.decrement_onset_cycle
    if loss_pct is None:
        return None
    least_pct = np.interp(
        measures.cycles,
        [_REFERENCE_CYCLES, _LONG_CYCLES],
        [limits.decrement_pct, limits.decrement_long_pct],
    )
    if loss_pct < least_pct or onset is None:
        grade = _TOP_OF_0 * min(1, max(0, float(loss_pct / least_pct)))
        fades = f"The amplitude fades by {loss_pct:.0f} %, which is usual in so many cycles"
        return _Finding(
            grade, fades if loss_pct >= limits.decrement_pct else "The amplitude holds up"
        )
    third = min(2, int(3 * (onset - 0.5) / min(measures.cycles, limits.judged_cycles)))
    when = (
        "from the start",
        "midway",
        "near the end" if onset > 2 / 3 * measures.cycles else "late",
    )[third]
    depth = float(np.interp(loss_pct, [least_pct, 100], [0, 0.99]))
    words = f"The amplitude fades by {loss_pct:.0f} %, beginning {when}, in cycle {onset}"
    return _Finding(2.5 - third + depth, words)
