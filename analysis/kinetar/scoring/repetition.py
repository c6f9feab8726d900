"""Scores a repeated movement by rules. The worst of its findings decides."""

import numpy as np

from kinetar.measures.repetition import Repetition
from kinetar.scoring.findings import Finding, graded, worst_of
from kinetar.scoring.thresholds import RepetitionThresholds
from kinetar.scoring.verdict import Verdict, round_half_up

# These are the highest grades that still round to 0 and to 3.
_MAX_GRADE_FOR_0, _MAX_GRADE_FOR_3 = 0.49, 3.49
# `decrement_pct` already allows for this much scatter of the strokes, which even steady ones have.
_STEADY_SCATTER_PCT = 4.0


def score_repetition(
    measures: Repetition, thresholds: RepetitionThresholds, *, has_gyro: bool = True
) -> Verdict:
    """Score a bout by its worst finding.

    Args:
        measures: The measures of at most ten cycles, on which the scale is defined.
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
        fading_finding,
        _irregularity,
        _amplitude_variation,
    )
    return worst_of(criterion(measures, thresholds) for criterion in criteria)


def is_slow(measures: Repetition, thresholds: RepetitionThresholds) -> bool:
    """Return whether the speed in `measures` alone would score above 0 under `thresholds`."""
    finding = _slowing(measures, thresholds)
    return finding is not None and round_half_up(finding.grade) > 0


def halt_findings(measures: Repetition, thresholds: RepetitionThresholds) -> list[Finding]:
    """Grade the number of halts in `measures`, and any long freeze, by `thresholds`."""
    findings = (_interruptions(measures, thresholds), _freeze(measures, thresholds))
    return [finding for finding in findings if finding]


def _barely_possible(measures: Repetition, thresholds: RepetitionThresholds) -> Finding | None:
    share = max(
        measures.amplitude_deg / thresholds.barely_amplitude_deg,
        measures.speed_deg_s / thresholds.barely_speed_deg_s,
    )
    if share >= 1:
        return None
    text = (
        f"The movement is barely possible: strokes of {measures.amplitude_deg:.1f}° at "
        f"{measures.speed_deg_s:.0f}°/s, under {thresholds.barely_amplitude_deg:g}° and "
        f"{thresholds.barely_speed_deg_s:g}°/s"
    )
    return Finding(min(4.0, 4.5 - share), text)


def _slowing(measures: Repetition, thresholds: RepetitionThresholds) -> Finding | None:
    text = ("Normal speed", "Slow")
    if thresholds.slow_deg_s:
        return graded(
            measures.speed_deg_s, thresholds.slow_deg_s, text, "°/s", " at the peak of a stroke"
        )
    return graded(measures.mean_speed_deg_s, thresholds.slow_mean_deg_s, text, "°/s", " on average")


def _low_rate(measures: Repetition, thresholds: RepetitionThresholds) -> Finding | None:
    return graded(measures.frequency_hz, thresholds.slow_hz, ("Normal rate", "Slow"), " Hz")


def _small_amplitude(measures: Repetition, thresholds: RepetitionThresholds) -> Finding | None:
    return graded(measures.amplitude_deg, thresholds.small_deg, ("Normal size", "Small"), "°")


def _irregularity(measures: Repetition, thresholds: RepetitionThresholds) -> Finding | None:
    text = ("Regular rhythm", "Irregular rhythm")
    return graded(measures.rhythm_spread_pct, thresholds.irregular_pct, text, " %", " of spread")


def _amplitude_variation(measures: Repetition, thresholds: RepetitionThresholds) -> Finding | None:
    text = ("Even strokes", "Uneven strokes")
    value, what = measures.amplitude_cv_pct, " of variation"
    # A deep fade varies the amplitude too, but the scale grades a fade only by when it begins.
    if _fades(measures, thresholds):
        value, what = measures.amplitude_scatter_pct, " of variation around the fade"
    return graded(value, thresholds.uneven_pct, text, " %", what)


def _interruptions(measures: Repetition, thresholds: RepetitionThresholds) -> Finding:
    count = measures.interruptions
    edges = [max(count_limit - 0.5, count_limit / 2) for count_limit in thresholds.interruptions]
    grade = float(
        np.interp(count, [0, *edges, 2 * edges[-1]], [0, 0.5, 1.5, 2.5, _MAX_GRADE_FOR_3])
    )
    text = {0: "No interruptions", 1: "1 interruption"}.get(count, f"{count} interruptions")
    return Finding(grade, text)


def _freeze(measures: Repetition, thresholds: RepetitionThresholds) -> Finding | None:
    share = measures.longest_halt_s / thresholds.long_freeze_s
    if share < 1:
        return None
    text = f"A long freeze of {measures.longest_halt_s:.1f} s, over {thresholds.long_freeze_s:g} s"
    return Finding(min(_MAX_GRADE_FOR_3, 2 + share / 2), text)


def _min_fade_pct(measures: Repetition, thresholds: RepetitionThresholds) -> float:
    """Return the smallest loss of amplitude that counts.

    In ten uneven cycles, one large early stroke looks like a fade from the start. The limit
    therefore rises by twice the scatter that steady strokes would not have.
    """
    excess_pct = max(0.0, measures.amplitude_scatter_pct - _STEADY_SCATTER_PCT)
    return thresholds.decrement_pct + 2 * excess_pct


def _fades(measures: Repetition, thresholds: RepetitionThresholds) -> bool:
    has_onset = measures.decrement_onset_cycle is not None
    return has_onset and (measures.decrement_pct or 0) >= _min_fade_pct(measures, thresholds)


def fading_finding(measures: Repetition, thresholds: RepetitionThresholds) -> Finding | None:
    """Grade the loss of amplitude in `measures` by `thresholds`, if it could be measured."""
    loss_pct, onset = measures.decrement_pct, measures.decrement_onset_cycle
    if loss_pct is None:
        return None
    min_pct = _min_fade_pct(measures, thresholds)
    if onset is None or not _fades(measures, thresholds):
        text = "The amplitude holds up"
        if loss_pct >= thresholds.decrement_pct:
            text = f"The amplitude falls by {loss_pct:.0f} %, too little to tell from its scatter"
        return Finding(_MAX_GRADE_FOR_0 * min(1, max(0, loss_pct / min_pct)), text)
    third = min(2, int(3 * (onset - 0.5) / measures.cycles))
    when = ("from the start", "midway", "near the end")[third]
    depth = 0.99 * (loss_pct - min_pct) / max(1, 100 - min_pct)
    text = (
        f"The amplitude fades by {loss_pct:.0f} %, over {thresholds.decrement_pct:g} %, "
        f"beginning {when}, in cycle {onset}"
    )
    return Finding(2.5 - third + depth, text)
