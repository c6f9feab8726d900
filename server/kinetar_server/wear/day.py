"""A patient's day of wear, with that day's doses, diary, tasks and totals, and the week before."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from statistics import fmean

from sqlalchemy import ColumnElement
from sqlmodel import Session, col, func, select

from kinetar.results import METHOD_VERSION
from kinetar.tasks.daily_wear import severity
from kinetar.tasks.daily_wear.periods import AFTER_DOSE_S, BEFORE_DOSE_S
from kinetar.tasks.daily_wear.rounds import Round, Wear
from kinetar_server.core.clock import now, to_wall_time
from kinetar_server.recordings.enums import RecordingState
from kinetar_server.recordings.patient_clock import MAX_UTC_OFFSET, PatientClock
from kinetar_server.recordings.tables import RecordingRow, ResultRow, VisitRow
from kinetar_server.scorers import registry
from kinetar_server.wear import annotations, schemas, timeline
from kinetar_server.wear.enums import DAILY_WEAR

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
    clock = PatientClock(session, patient_id)
    midnight = _resolve_midnight(session, clock, day)
    worn = timeline.between(session, clock, midnight, 0, _DAY_S)
    totals = annotations.list_totals(session, clock, (midnight, midnight + timedelta(1)))
    off, on = ([each.total for each in totals if each.state == state] for state in ("off", "on"))
    tasks = _tasks(session, clock, midnight)
    week = timeline.between(session, clock, midnight, -6 * _DAY_S, _DAY_S)
    wear_days = _wear_days_around(session, clock, midnight)
    versions = worn.method_versions | week.method_versions | {t.method_version for t in tasks}
    unfinished = col(RecordingRow.state).in_([RecordingState.RECEIVING, RecordingState.QUEUED])
    return schemas.WearDay(
        day=midnight.date(),
        earlier=max((each for each in wear_days if each < midnight.date()), default=None),
        later=min((each for each in wear_days if each > midnight.date()), default=None),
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
        answers=_answers(session, clock, midnight),
        tasks=tasks,
        totals=totals,
        examined=severity.grade_totals(off, on),
        week=list(_hourly_summaries(week.rounds, midnight)),
        method_versions=sorted(versions),
    )


def lacks_gyroscope(session: Session, patient_id: int, day: date | None) -> bool:
    """Return whether a patient's `day` has wear, all of it without a gyroscope at the wrist."""
    clock = PatientClock(session, patient_id)
    worn = timeline.between(session, clock, _resolve_midnight(session, clock, day), 0, _DAY_S)
    return {each.instrument for each in worn.rounds} == {"accelerometer"}


def load_grading_input(session: Session, patient_id: int, day: date | None) -> GradingInput | None:
    """Load what is needed to grade a patient's `day`, or return None if no model is active.

    The wear may extend into the neighbouring days, because the period around a dose can.
    """
    if (model := registry.active_model(session, DAILY_WEAR)) is None:
        return None
    clock = PatientClock(session, patient_id)
    midnight = _resolve_midnight(session, clock, day)
    doses_s = annotations.doses_s(session, patient_id, midnight.date())
    span_s = (min(doses_s) - BEFORE_DOSE_S, max(doses_s) + AFTER_DOSE_S) if doses_s else (0, _DAY_S)
    worn = timeline.between(session, clock, midnight, *span_s)
    is_outdated = bool(worn.method_versions - {METHOD_VERSION})
    return GradingInput(worn.with_features(session), model, doses_s, is_outdated)


def _resolve_midnight(session: Session, clock: PatientClock, day: date | None) -> datetime:
    """Return the wall time at which `day` starts, by default the latest with wear or else today."""
    if day is None:
        latest = _wear_days(session, clock, col(RecordingRow.recorded_at).desc(), limit=1)
        day = latest[0] if latest else clock.at(now()).date()
    return datetime.combine(day, time())


def _tasks(session: Session, clock: PatientClock, midnight: datetime) -> list[schemas.TaskDone]:
    """Return the analysed tasks of the day that starts at the wall time `midnight`."""
    recorded_at = col(RecordingRow.recorded_at)
    results = (
        select(RecordingRow, ResultRow.side, ResultRow.score, ResultRow.method_version)
        .join(ResultRow)
        .where(RecordingRow.patient_id == clock.patient_id, *_near_day(recorded_at, midnight))
    )
    tasks = [
        schemas.TaskDone(
            at_s=_since_s(
                midnight, clock.of_recording(row.recorded_at, row.utc_offset_min, row.source)
            ),
            recording=row.uuid,
            task=row.task,
            side=side,
            score=score,
            method_version=method_version,
        )
        for row, side, score, method_version in session.exec(results.order_by(recorded_at)).all()
    ]
    return sorted((each for each in tasks if 0 <= each.at_s < _DAY_S), key=lambda each: each.at_s)


def _answers(
    session: Session, clock: PatientClock, midnight: datetime
) -> list[schemas.DiaryAnswer]:
    """Return what the patient reported on the day that starts at the wall time `midnight`."""
    visits = select(VisitRow).filter_by(patient_id=clock.patient_id)
    answers = [
        schemas.DiaryAnswer(
            at_s=_since_s(midnight, clock.of_recording(row.started_at, row.utc_offset_min)),
            medication=row.medication,
            last_dose=row.last_dose,
            bad_moment=row.bad_moment,
        )
        for row in session.exec(visits.where(*_near_day(VisitRow.started_at, midnight))).all()
    ]
    return sorted((each for each in answers if 0 <= each.at_s < _DAY_S), key=lambda each: each.at_s)


def _wear_days_around(session: Session, clock: PatientClock, midnight: datetime) -> set[date]:
    """Return days with wear, among them the nearest before and after the day from `midnight`."""
    recorded_at = col(RecordingRow.recorded_at)
    not_earlier, not_later = _near_day(recorded_at, midnight)
    return {
        *_wear_days(session, clock, recorded_at.desc(), ~not_earlier, limit=1),
        *_wear_days(session, clock, recorded_at.asc(), not_earlier, not_later),
        *_wear_days(session, clock, recorded_at.asc(), ~not_later, limit=1),
    }


def _wear_days(
    session: Session,
    clock: PatientClock,
    order: ColumnElement[datetime],
    *conditions: ColumnElement[bool],
    limit: int | None = None,
) -> list[date]:
    """Return the local day of the first `limit` parts of wear that meet `conditions`."""
    parts = select(RecordingRow.recorded_at, RecordingRow.utc_offset_min, RecordingRow.source)
    parts = parts.where(*_is_wear(clock.patient_id), *conditions).order_by(order).limit(limit)
    return [clock.of_recording(*part).date() for part in session.exec(parts).all()]


def _is_wear(patient_id: int) -> list[ColumnElement[bool]]:
    return [col(RecordingRow.patient_id) == patient_id, col(RecordingRow.task) == DAILY_WEAR]


def _near_day(column: object, midnight: datetime) -> list[ColumnElement[bool]]:
    """Return the conditions that a stored time may, with some offset, be on `midnight`'s day."""
    start = midnight.replace(tzinfo=UTC)
    return [
        col(column) >= start - MAX_UTC_OFFSET,
        col(column) < start + timedelta(1) + MAX_UTC_OFFSET,
    ]


def _since_s(midnight: datetime, local_time: datetime) -> float:
    return (to_wall_time(local_time) - midnight).total_seconds()


def _hourly_summaries(rounds: Sequence[Round], midnight: datetime) -> Iterator[schemas.WornHour]:
    """Summarise the waking `rounds` by instrument, and by the hour of the middle of each."""
    by_hour = defaultdict(list)
    for each in rounds:
        if not each.asleep:
            by_hour[int((each.start_s + each.end_s) // 7200), each.instrument].append(each)
    for (hour, instrument), hour_rounds in by_hour.items():
        weights = [each.end_s - each.start_s for each in hour_rounds]
        speeds = [each.speed_deg_s for each in hour_rounds if each.speed_deg_s]
        intensities = [each.movement_rms_ms2 for each in hour_rounds if each.movement_rms_ms2]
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
            instrument=instrument,
            movement_rms_ms2=round(fmean(intensities), 2) if intensities else None,
        )
