"""One day of a patient's wear, with all else that happened on it, and the week before."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from statistics import fmean

from sqlalchemy import ColumnElement
from sqlmodel import Session, col, func, select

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
class ToJudge:
    wear: Wear
    model: bytes
    doses_s: list[int]


def overview(session: Session, patient_id: int, day: date | None) -> schemas.WearDay:
    zero = _midnight(session, patient_id, day)
    end, at = zero + timedelta(1), col(RecordingRow.recorded_at)
    worn = timeline.between(session, patient_id, zero, 0, _DAY_S)
    totals = annotations.totals(session, patient_id, *_during(MotorTotalRow.at, zero))
    off, on = ([each.total for each in totals if each.state == state] for state in ("off", "on"))
    visits = select(VisitRow).filter_by(patient_id=patient_id).order_by(col(VisitRow.started_at))
    tasks = select(RecordingRow, ResultRow.side, ResultRow.score).join(ResultRow).order_by(at)
    unfinished = col(RecordingRow.state).in_([RecordingState.RECEIVING, RecordingState.QUEUED])
    return schemas.WearDay(
        day=zero.date(),
        earlier=_day_of(session, patient_id, func.max(at), at < zero),
        later=_day_of(session, patient_id, func.min(at), at >= end),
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
        doses_s=annotations.doses_s(session, patient_id, zero.date()),
        answers=[
            schemas.DiaryAnswer(
                at_s=(row.started_at - zero).total_seconds(),
                medication=row.medication,
                last_dose=row.last_dose,
                bad_moment=row.bad_moment,
            )
            for row in session.exec(visits.where(*_during(VisitRow.started_at, zero)))
        ],
        tasks=[
            schemas.TaskDone(
                at_s=(row.recorded_at - zero).total_seconds(),
                recording=row.uuid,
                task=row.task,
                side=side,
                score=score,
            )
            for row, side, score in session.exec(
                tasks.where(RecordingRow.patient_id == patient_id, *_during(at, zero))
            )
        ],
        totals=totals,
        examined=severity.examined(off, on),
        week=list(
            _hours(timeline.between(session, patient_id, zero, -6 * _DAY_S, _DAY_S).rounds, zero)
        ),
    )


def to_judge(session: Session, patient_id: int, day: date | None) -> ToJudge | None:
    """None without a model. A dose's hours may reach beyond its day."""
    if (model := registry.active_model(session, DAILY_WEAR)) is None:
        return None
    zero = _midnight(session, patient_id, day)
    doses_s = annotations.doses_s(session, patient_id, zero.date())
    span_s = (min(doses_s) - BEFORE_DOSE_S, max(doses_s) + AFTER_DOSE_S) if doses_s else (0, _DAY_S)
    worn = timeline.between(session, patient_id, zero, *span_s)
    return ToJudge(worn.with_features(session), model, doses_s)


def _midnight(session: Session, patient_id: int, day: date | None) -> datetime:
    day = day or _day_of(session, patient_id, func.max(RecordingRow.recorded_at))
    day = day or annotations.on_clock_of(session, patient_id, now()).date()
    return annotations.midnight_of(session, patient_id, day)


def _day_of(
    session: Session, patient_id: int, time: ColumnElement[datetime], *which: ColumnElement[bool]
) -> date | None:
    found: datetime | None = session.exec(select(time).where(*_is_wear(patient_id), *which)).one()
    return annotations.on_clock_of(session, patient_id, found).date() if found else None


def _is_wear(patient_id: int) -> list[ColumnElement[bool]]:
    return [col(RecordingRow.patient_id) == patient_id, col(RecordingRow.task) == DAILY_WEAR]


def _during(column: object, midnight: datetime) -> list[ColumnElement[bool]]:
    return [col(column) >= midnight, col(column) < midnight + timedelta(1)]


def _hours(rounds: Sequence[Round], zero: datetime) -> Iterator[schemas.WornHour]:
    by_hour = defaultdict(list)
    for each in rounds:
        if not each.asleep:
            by_hour[int((each.start_s + each.end_s) // 7200)].append(each)
    for hour, own in by_hour.items():
        weights = [each.end_s - each.start_s for each in own]
        speeds = [each.speed_deg_s for each in own if each.speed_deg_s]
        yield schemas.WornHour(
            day=(zero + timedelta(hours=hour)).date(),
            hour=hour % 24,
            awake_s=round(sum(weights)),
            tremor_time_pct=round(fmean([each.tremor_time_pct for each in own], weights), 1),
            moving_time_pct=round(fmean([each.moving_time_pct for each in own], weights), 1),
            speed_deg_s=round(fmean(speeds), 1) if speeds else None,
        )
