"""From a recording to an assessment."""

from dataclasses import asdict, replace

from kinetar.measures.piro import piro_features
from kinetar.measures.repetition import measure_repetition
from kinetar.pipeline.preparation import prepare
from kinetar.recording import Recording, Side
from kinetar.results import Assessment, Notice
from kinetar.scoring.fitness import why_not_the_task, why_too_damaged
from kinetar.scoring.rules import score_repetition
from kinetar.scoring.thresholds import Rules, thresholds_for
from kinetar.segmentation import Segmentation, segment
from kinetar.tasks import find_task

METHOD_VERSION = "1"
"""Raised whenever the same samples would give another assessment."""

_VALIDATION = "Provisional: {} thresholds, not validated against clinicians' ratings."
_FEW_CYCLES = 8


def assess(
    recording: Recording, task: str, *, side: Side | str | None = None, rules: Rules | None = None
) -> Assessment:
    """Scores one task. A recording that cannot be scored gives a result that says why."""
    entry = find_task(task)
    given_side = None if side is None else Side(side)
    limits, built_in = thresholds_for(task, rules)
    prepared = prepare(recording, entry)
    result = Assessment(
        task=task,
        item=entry.item,
        side=given_side,
        samples=sum(map(len, recording.sensors.values())),
        duration_s=round(prepared.duration_s, 3),
        score=None,
        score_continuous=None,
        scorer="rules",
        validation=_VALIDATION.format("built-in" if built_in else "this site's"),
        method_version=METHOD_VERSION,
        unscored=None,
        reasons=(),
        warnings=tuple(prepared.warnings),
        phases=(),
        cycles=(),
        halts=(),
        gaps=prepared.lead.signals.gaps if prepared.lead else (),
        measures={},
    )
    if prepared.lead is None:
        return without_score(result, prepared.unusable)

    found = segment(prepared.lead)
    if (cause := why_not_the_task(prepared.lead.signals, found)) or found is None:
        return without_score(result, cause)

    repetition = measure_repetition(found.bout, found.halts)
    parts = (repetition, piro_features(found.bout))
    values = {key: value for part in parts if part for key, value in asdict(part).items()}
    result = replace(
        result,
        side=given_side or found.side,
        warnings=(*result.warnings, *_doubts(found, given_side)),
        phases=found.phases,
        cycles=found.cycles,
        halts=found.halts,
        measures={measure.key: _rounded(values.get(measure.key)) for measure in entry.measures},
    )
    if (
        cause := why_too_damaged(found, repetition, limits, prepared.clipped_s)
    ) or repetition is None:
        return without_score(result, cause)

    verdict = score_repetition(repetition, limits)
    return replace(
        result, score=verdict.score, score_continuous=verdict.continuous, reasons=verdict.reasons
    )


def without_score(result: Assessment, cause: Notice | None) -> Assessment:
    assert cause, "no score needs a cause"
    return replace(
        result,
        score=None,
        score_continuous=None,
        reasons=(),
        unscored=cause.message,
        unscored_code=cause.code,
    )


def _rounded(value: float | None) -> float | None:
    """Whole numbers become integers: 10 cycles, not 10.0."""
    if value is None:
        return None
    return int(value) if value == int(value) else round(value, 4)


def _doubts(found: Segmentation, given_side: Side | None) -> list[Notice]:
    doubts = []
    if found.radius_m is None:
        message = (
            "Without acceleration, a turn of the forearm cannot be told from a swing of the arm."
        )
        doubts.append(Notice("no-accelerometer", message))
    if (cycles := len(found.bout.strokes) / 2) < _FEW_CYCLES:
        message = (
            f"There are only {cycles:g} cycles of the ten asked for, so the score is less sure."
        )
        doubts.append(Notice("few-cycles", message))
    if found.bout.rivals:
        message = "The recording holds more than one bout. The one with the most movement was used."
        doubts.append(Notice("several-bouts", message))
    if given_side and found.side and given_side != found.side:
        message = (
            f"The side is given as {given_side}, but the movement is that of a {found.side} arm."
        )
        doubts.append(Notice("side-mismatch", message))
    return doubts
