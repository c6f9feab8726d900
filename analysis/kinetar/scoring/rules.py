"""The rule-based scorer: the worst of speed, interruptions and decrement decides."""

import math
from dataclasses import dataclass

import numpy as np

from kinetar.measures.repetition import Repetition
from kinetar.scoring.thresholds import Thresholds

_REFERENCE_CYCLES = 10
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


def score_repetition(measures: Repetition, limits: Thresholds) -> Verdict:
    criteria = (_barely_possible, _slowing, _interruptions, _freeze, _decrement)
    findings = [finding for judge in criteria if (finding := judge(measures, limits))]
    findings.sort(key=lambda finding: -finding.grade)
    reasons = [f"{f.words} (gives {_rounded(f.grade)})" for f in findings if _rounded(f.grade)]
    worst = findings[0].grade
    return Verdict(math.floor(100 * worst) / 100, tuple(reasons or (f.words for f in findings)))


def is_slow(measures: Repetition, limits: Thresholds) -> bool:
    return measures.speed_deg_s <= limits.slow_deg_s[0]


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


def _slowing(measures: Repetition, limits: Thresholds) -> _Finding:
    slight, mild, moderate = limits.slow_deg_s
    speeds = [0, moderate, mild, slight, 1.35 * slight]
    grade = float(np.interp(measures.speed_deg_s, speeds, [_TOP_OF_3, 2.5, 1.5, 0.5, 0]))
    peak = f"{measures.speed_deg_s:.0f}°/s at the peak of a stroke"
    if not _rounded(grade):
        return _Finding(grade, f"Normal speed: {peak}")
    return _Finding(grade, f"Slow: {peak}, under {limits.slow_deg_s[_rounded(grade) - 1]:g}°/s")


def _interruptions(measures: Repetition, limits: Thresholds) -> _Finding:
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
    if loss_pct < limits.decrement_pct or onset is None:
        grade = _TOP_OF_0 * min(1, max(0, loss_pct / limits.decrement_pct))
        return _Finding(grade, "The amplitude holds up")
    third = min(2, int(3 * (onset - 0.5) / measures.cycles))
    when = ("from the start", "midway", "near the end")[third]
    depth = float(np.interp(loss_pct, [limits.decrement_pct, 100], [0, 0.99]))
    words = f"The amplitude fades by {loss_pct:.0f} %, beginning {when}, in cycle {onset}"
    return _Finding(2.5 - third + depth, words)
