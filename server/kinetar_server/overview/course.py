"""One patient's results in one task, over time."""

from collections import defaultdict
from datetime import UTC, datetime, timedelta
from typing import Any

from sqlalchemy import String, cast, select
from sqlmodel import Session, col, func

from kinetar.tasks import TASKS, find_task, is_standing
from kinetar_server.core.clock import to_local_time
from kinetar_server.core.db.tables import AnyRow, AnySelect
from kinetar_server.overview.schemas import (
    Course,
    CoursePoint,
    CourseQuery,
    Occasion,
    ScorerValidation,
)
from kinetar_server.ratings import queries as ratings
from kinetar_server.recordings import results
from kinetar_server.recordings.enums import RecordingState
from kinetar_server.recordings.limbs import Limb
from kinetar_server.recordings.modality import modality_of
from kinetar_server.recordings.probabilities import describe_probabilities
from kinetar_server.recordings.tables import RecordingRow, ResultRow, VisitRow

_EARLIEST = datetime(1900, 1, 1, tzinfo=UTC)
_VISIT_ANSWERS = (col(VisitRow.medication), col(VisitRow.last_dose), col(VisitRow.flagged_at))


def of_patient(session: Session, patient_id: int, query: CourseQuery) -> Course:
    """Return the course of the patient `patient_id` in the task and period that `query` selects.

    Raises:
        InputError: If the query names an unknown task.
    """
    not_done = _not_done(session, patient_id)
    times = _first_and_last(session, patient_id)
    for name, occasions in not_done.items():
        times[name] += [occasion.at for occasion in occasions]
    tasks = [name for name in TASKS if name in times]
    task = find_task(query.task).name if query.task else next(iter(tasks), None)
    if task not in tasks:
        return Course(
            tasks=tasks,
            task=task,
            points=[],
            not_done=[],
            bad_moments=[],
            has_earlier=False,
            validation=None,
            validations=[],
        )
    since = max(times[task]) - timedelta(query.days) if query.days else _EARLIEST
    rows = _results(session, patient_id, task, since)
    ratings_by_recording = ratings.current(session, col(RecordingRow.patient_id) == patient_id)
    points = [
        CoursePoint(
            **_occasion_fields(row),
            side=row.side,
            recording=row.uuid,
            placements=row.placements,
            limb=Limb.of(task, row.placements),
            modality=modality_of(task, row.placements),
            score=row.score,
            score_continuous=row.score_continuous,
            score_probabilities=row.score_probabilities,
            likely_rating=describe_probabilities(row.score, row.score_probabilities),
            scorer=row.scorer,
            method_version=row.method_version,
            measures=row.measures,
            has_involuntary_movement=row.has_involuntary_movement,
            ratings=ratings_by_recording[row.id],
        )
        for row in rows
    ]
    validations = _validations(session, task, rows)
    return Course(
        tasks=tasks,
        task=task,
        points=points,
        not_done=[occasion for occasion in not_done[task] if occasion.at >= since],
        bad_moments=_bad_moments(session, patient_id, since),
        has_earlier=min(times[task]) < since,
        validation=_join_validations(validations),
        validations=validations,
    )


def _validations(session: Session, task: str, rows: list[AnyRow]) -> list[ScorerValidation]:
    """Return the newest validation text of each scorer, method version and modality in `rows`."""
    newest = {
        (row.scorer, row.method_version, modality_of(task, row.placements)): row.id for row in rows
    }
    return [
        ScorerValidation(
            scorer=scorer,
            method_version=method_version,
            modality=modality,
            text=results.require_assessment(session, recording_id).validation,
        )
        for (scorer, method_version, modality), recording_id in newest.items()
    ]


def _join_validations(validations: list[ScorerValidation]) -> str | None:
    """Return `validations` as one text, which names the scorers and versions if they differ."""
    if len(validations) == 1:
        return validations[0].text
    is_mixed = len({each.method_version for each in validations}) > 1
    statements = (
        f"{each.scorer}{f' (method {each.method_version})' * is_mixed}: {each.text}"
        for each in validations
    )
    return " ".join(statements) or None


def _first_and_last(session: Session, patient_id: int) -> dict[str, list[datetime]]:
    """Return the times of the patient's first and last analysed recording of each task."""
    at, task = col(RecordingRow.recorded_at), col(RecordingRow.task)
    statement = select(task, func.min(at), func.max(at)).group_by(task)
    analysed = statement.filter_by(patient_id=patient_id, state=RecordingState.ANALYSED)
    return defaultdict(list, {name: ends for name, *ends in session.connection().execute(analysed)})


def _results(session: Session, patient_id: int, task: str, since: datetime) -> list[AnyRow]:
    at = col(RecordingRow.recorded_at)
    statement: AnySelect = (
        select(
            col(RecordingRow.id),
            col(RecordingRow.uuid),
            col(RecordingRow.placements),
            at.label("at"),
            col(RecordingRow.utc_offset_min),
            col(ResultRow.side),
            col(ResultRow.score),
            col(ResultRow.score_continuous),
            col(ResultRow.score_probabilities),
            col(ResultRow.has_involuntary_movement),
            col(ResultRow.scorer),
            col(ResultRow.method_version),
            col(ResultRow.measures),
            *_VISIT_ANSWERS,
        )
        .join_from(RecordingRow, ResultRow)
        .outerjoin(VisitRow)
        .where(col(RecordingRow.patient_id) == patient_id, col(RecordingRow.task) == task)
        .where(at >= since)
        .order_by(at, col(RecordingRow.id))
    )
    return list(session.connection().execute(statement))


def _not_done(session: Session, patient_id: int) -> dict[str, list[Occasion]]:
    """Return, for each task, the occasions on which the patient could not do it."""
    at, steps = col(VisitRow.started_at), col(VisitRow.not_done)
    statement: AnySelect = (
        select(at.label("at"), col(VisitRow.utc_offset_min), steps, *_VISIT_ANSWERS)
        .where(col(VisitRow.patient_id) == patient_id, cast(steps, String) != "[]")
        .order_by(at)
    )
    by_task = defaultdict(list)
    for row in session.connection().execute(statement):
        for step in row.not_done:
            side = None if is_standing(step["task"]) else step["side"]
            by_task[step["task"]].append(Occasion(**_occasion_fields(row), side=side))
    return by_task


def _bad_moments(session: Session, patient_id: int, since: datetime) -> list[Occasion]:
    at = col(VisitRow.started_at)
    statement: AnySelect = (
        select(at.label("at"), col(VisitRow.utc_offset_min), *_VISIT_ANSWERS)
        .where(col(VisitRow.patient_id) == patient_id, col(VisitRow.flagged_at).is_not(None))
        .where(at >= since)
        .order_by(at)
    )
    rows = session.connection().execute(statement)
    return [Occasion(**_occasion_fields(row), side=None) for row in rows]


def _occasion_fields(row: AnyRow) -> dict[str, Any]:
    return {
        "at": to_local_time(row.at, row.utc_offset_min),
        "medication": row.medication,
        "last_dose": row.last_dose,
        "bad_moment": row.flagged_at is not None,
    }
