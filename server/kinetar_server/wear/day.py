"""A patient's day of wear, with that day's doses, diary, tasks and totals, and the week before."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from statistics import fmean

from sqlalchemy import ColumnElement
from sqlmodel import Session, col, func, select

from kinetar.results import METHOD_VERSION
from kinetar.tasks.daily_wear import severity
from kinetar.tasks.daily_wear.periods import AFTER_DOSE_S, BEFORE_DOSE_S
from kinetar.tasks.daily_wear.rounds import Round, Wear
from kinetar_server.core.clock import now
from kinetar_server.recordings.enums import RecordingState
from kinetar_server.recordings.tables import RecordingRow, ResultRow, VisitRow
from kinetar_server.scorers import registry
from kinetar_server.wear import annotations, schemas, timeline
from kinetar_server.wear.enums import DAILY_WEAR
from kinetar_server.wear.tables import MotorTotalRow

_DAY_S = 86400


@dataclass(frozen=True)
class GradingInput:
    """What a worker needs to grade the fluctuation of one day.

    Attributes:
        wear: The rounds with their features, timed in seconds after local midnight.
        model: The active model's file.
        doses_s: The dose times, in seconds after local midnight.
        is_outdated: Whether another method version than the installed one measured any round.
    """

    wear: Wear
    model: bytes
    doses_s: list[int]
    is_outdated: bool


def overview(session: Session, patient_id: int, day: date | None) -> schemas.WearDay:
    """Return everything that the Daily wear tab shows for one day.

    Args:
        session: The transaction.
        patient_id: The patient.
        day: The day in their local time. None means the latest day with wear, or else today.
    """
    midnight = _resolve_midnight(session, patient_id, day)
    next_midnight, recorded_at = midnight + timedelta(1), col(RecordingRow.recorded_at)
    worn = timeline.between(session, patient_id, midnight, 0, _DAY_S)
    totals = annotations.list_totals(session, patient_id, *_on_day(MotorTotalRow.at, midnight))
    off, on = ([each.total for each in totals if each.state == state] for state in ("off", "on"))
    visits = select(VisitRow).filter_by(patient_id=patient_id).order_by(col(VisitRow.started_at))
    results = (
        select(RecordingRow, ResultRow.side, ResultRow.score, ResultRow.method_version)
        .join(ResultRow)
        .where(RecordingRow.patient_id == patient_id, *_on_day(recorded_at, midnight))
    )
    tasks = [
        schemas.TaskDone(
            at_s=(row.recorded_at - midnight).total_seconds(),
            recording=row.uuid,
            task=row.task,
            side=side,
            score=score,
            method_version=method_version,
        )
        for row, side, score, method_version in session.exec(results.order_by(recorded_at))
    ]
    week = timeline.between(session, patient_id, midnight, -6 * _DAY_S, _DAY_S)
    versions = worn.method_versions | week.method_versions | {t.method_version for t in tasks}
    unfinished = col(RecordingRow.state).in_([RecordingState.RECEIVING, RecordingState.QUEUED])
    return schemas.WearDay(
        day=midnight.date(),
        earlier=_wear_date(session, patient_id, func.max(recorded_at), recorded_at < midnight),
        later=_wear_date(session, patient_id, func.min(recorded_at), recorded_at >= next_midnight),
        waiting=session.exec(select(func.count()).where(*_is_wear(patient_id), unfinished)).one(),
        side=worn.side,
        rounds=[
            schemas.WornRound(
                round=each, recording=origin.recording, recording_start_s=origin.start_s
            )
            for each, origin in zip(worn.rounds, worn.origins, strict=True)
        ],
        not_worn=worn.not_worn,
        warnings=worn.warnings,
        doses_s=annotations.doses_s(session, patient_id, midnight.date()),
        answers=[
            schemas.DiaryAnswer(
                at_s=(row.started_at - midnight).total_seconds(),
                medication=row.medication,
                last_dose=row.last_dose,
                bad_moment=row.bad_moment,
            )
            for row in session.exec(visits.where(*_on_day(VisitRow.started_at, midnight)))
        ],
        tasks=tasks,
        totals=totals,
        examined=severity.grade_totals(off, on),
        week=list(_hourly_summaries(week.rounds, midnight)),
        method_versions=sorted(versions),
    )


def load_grading_input(session: Session, patient_id: int, day: date | None) -> GradingInput | None:
    """Load what is needed to grade a patient's `day`, or return None if no model is active.

    The wear may extend into the neighbouring days, because the period around a dose can.
    """
    if (model := registry.active_model(session, DAILY_WEAR)) is None:
        return None
    midnight = _resolve_midnight(session, patient_id, day)
    doses_s = annotations.doses_s(session, patient_id, midnight.date())
    span_s = (min(doses_s) - BEFORE_DOSE_S, max(doses_s) + AFTER_DOSE_S) if doses_s else (0, _DAY_S)
    worn = timeline.between(session, patient_id, midnight, *span_s)
    is_outdated = bool(worn.method_versions - {METHOD_VERSION})
    return GradingInput(worn.with_features(session), model, doses_s, is_outdated)


def _resolve_midnight(session: Session, patient_id: int, day: date | None) -> datetime:
    """Return the local start of `day`, by default the latest day with wear, or else today."""
    day = day or _wear_date(session, patient_id, func.max(RecordingRow.recorded_at))
    day = day or annotations.to_patient_time(session, patient_id, now()).date()
    return annotations.local_midnight(session, patient_id, day)


def _wear_date(
    session: Session,
    patient_id: int,
    aggregate: ColumnElement[datetime],
    *conditions: ColumnElement[bool],
) -> date | None:
    """Return the local date of the time `aggregate` over the wear that meets `conditions`."""
    moment: datetime | None = session.exec(
        select(aggregate).where(*_is_wear(patient_id), *conditions)
    ).one()
    return annotations.to_patient_time(session, patient_id, moment).date() if moment else None


def _is_wear(patient_id: int) -> list[ColumnElement[bool]]:
    return [col(RecordingRow.patient_id) == patient_id, col(RecordingRow.task) == DAILY_WEAR]


def _on_day(column: object, midnight: datetime) -> list[ColumnElement[bool]]:
    return [col(column) >= midnight, col(column) < midnight + timedelta(1)]


def _hourly_summaries(rounds: Sequence[Round], midnight: datetime) -> Iterator[schemas.WornHour]:
    """Summarise the waking `rounds` by the hour in which the middle of each lies."""
    by_hour = defaultdict(list)
    for each in rounds:
        if not each.asleep:
            by_hour[int((each.start_s + each.end_s) // 7200)].append(each)
    for hour, hour_rounds in by_hour.items():
        weights = [each.end_s - each.start_s for each in hour_rounds]
        speeds = [each.speed_deg_s for each in hour_rounds if each.speed_deg_s]
        yield schemas.WornHour(
            day=(midnight + timedelta(hours=hour)).date(),
            hour=hour % 24,
            awake_s=round(sum(weights)),
            tremor_time_pct=round(
                fmean([each.tremor_time_pct for each in hour_rounds], weights), 1
            ),
            moving_time_pct=round(
                fmean([each.moving_time_pct for each in hour_rounds], weights), 1
            ),
            speed_deg_s=round(fmean(speeds), 1) if speeds else None,
        )
