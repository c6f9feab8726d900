"""From a recording to an assessment."""

from dataclasses import replace
from typing import TYPE_CHECKING

from kinetar.pipeline.findings import Findings
from kinetar.pipeline.preparation import prepare
from kinetar.pipeline.repetitive import examine_repetition
from kinetar.pipeline.tremulous import examine_tremor
from kinetar.recording import Recording, Side
from kinetar.results import METHOD_VERSION, Assessment, Notice
from kinetar.scoring.thresholds import Rules, thresholds_for
from kinetar.tasks import Repetitive, find_task

if TYPE_CHECKING:
    from kinetar.learning.scorer import Scorer

_VALIDATION = "Provisional: {} thresholds, not validated against clinicians' ratings. {}"


def assess(
    recording: Recording,
    task: str,
    *,
    side: Side | str | None = None,
    rules: Rules | None = None,
    scorer: "Scorer | None" = None,
) -> Assessment:
    """Scores one task. A recording that cannot be scored gives a result that says why."""
    entry = find_task(task)
    given_side = None if side is None else Side(side)
    limits, built_in = thresholds_for(task, rules)
    prepared = prepare(recording, entry)
    if (lead := prepared.lead) is None:
        found = Findings(unscored=prepared.unusable)
    elif isinstance(entry.engine, Repetitive):
        found = examine_repetition(prepared, lead, entry.engine, limits, given_side)
    else:
        found = examine_tremor(prepared, lead, entry.engine, limits)

    verdict, values = found.verdict, found.values
    result = Assessment(
        task=task,
        item=entry.item,
        side=given_side or found.side,
        samples=sum(map(len, recording.sensors.values())),
        duration_s=round(prepared.duration_s, 3),
        score=verdict.score if verdict else None,
        score_continuous=verdict.continuous if verdict else None,
        scorer="rules",
        validation=_VALIDATION.format("built-in" if built_in else "this site's", entry.evidence),
        method_version=METHOD_VERSION,
        unscored=None,
        reasons=verdict.reasons if verdict else (),
        warnings=(*prepared.warnings, *found.warnings),
        phases=found.phases,
        cycles=found.cycles,
        halts=found.halts,
        gaps=lead.signals.gaps if lead else (),
        measures={m.key: _rounded(values.get(m.key)) for m in entry.measures} if values else {},
        tremors=found.tremors,
        spectrum=found.spectrum,
    )
    result = without_score(result, found.unscored) if found.unscored else result
    return result if scorer is None else scorer.rescore(recording, result)


def without_score(result: Assessment, cause: Notice) -> Assessment:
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
    return int(value) if value == int(value) else round(float(value), 4)
