"""What the clinic notes beside daily wear: times of doses, and motor totals."""

from datetime import UTC, date, datetime, time, timedelta
from uuid import UUID

from sqlalchemy import ColumnElement
from sqlmodel import Session, col, delete, or_, select

from kinetar_server.accounts.tables import UserRow
from kinetar_server.core.clock import now, to_local_time
from kinetar_server.core.errors import ErrorCode, ServiceError
from kinetar_server.recordings.tables import RecordingRow
from kinetar_server.wear.schemas import DoseTimes, MotorTotal, NewMotorTotal
from kinetar_server.wear.tables import DoseTimesRow, MotorTotalRow


def on_clock_of(session: Session, patient_id: int, moment: datetime) -> datetime:
    """By their last recording up to then that tells its offset, or else the first after."""
    at, offset = col(RecordingRow.recorded_at), col(RecordingRow.utc_offset_min)
    known = select(offset).where(RecordingRow.patient_id == patient_id, offset.is_not(None))
    before, after = known.where(at <= moment).order_by(at.desc()), known.order_by(at)
    offsets_min = (found for each in (before, after) for found in session.exec(each.limit(1)))
    return to_local_time(moment, next(offsets_min, None))


def midnight_of(session: Session, patient_id: int, day: date) -> datetime:
    evening = datetime.combine(day, time(23), UTC)
    return datetime.combine(day, time(), on_clock_of(session, patient_id, evening).tzinfo)


def set_doses(session: Session, patient_id: int, user_id: int, new: DoseTimes) -> None:
    times = sorted({f"{each:%H:%M}" for each in new.times})
    session.add(
        DoseTimesRow(
            patient_id=patient_id,
            user_id=user_id,
            day=new.day,
            only_that_day=new.only_that_day,
            times=times,
        )
    )


def doses_s(session: Session, patient_id: int, day: date) -> list[int]:
    since = col(DoseTimesRow.day)
    holding = select(DoseTimesRow).where(
        DoseTimesRow.patient_id == patient_id,
        since <= day,
        or_(since == day, ~col(DoseTimesRow.only_that_day)),
    )
    row = session.exec(holding.order_by(since.desc(), col(DoseTimesRow.id).desc())).first()
    return [
        3600 * at.hour + 60 * at.minute for at in map(time.fromisoformat, row.times if row else ())
    ]


def dose_history(session: Session, patient_id: int) -> list[DoseTimes]:
    rows = select(DoseTimesRow).filter_by(patient_id=patient_id).order_by(col(DoseTimesRow.id))
    return [DoseTimes.model_validate(row, from_attributes=True) for row in session.exec(rows)]


def add_total(session: Session, patient_id: int, user_id: int, new: NewMotorTotal) -> MotorTotal:
    at = datetime.combine(new.day, new.time, midnight_of(session, patient_id, new.day).tzinfo)
    if at > now() + timedelta(minutes=10):
        raise ServiceError(ErrorCode.BAD_REQUEST, "This time is in the future: check it.")
    if totals(session, patient_id, col(MotorTotalRow.at) == at):
        raise ServiceError(ErrorCode.CONFLICT, "That minute has a total already: remove it first.")
    session.add(
        MotorTotalRow(
            patient_id=patient_id, user_id=user_id, at=at, total=new.total, state=new.state
        )
    )
    return totals(session, patient_id, col(MotorTotalRow.at) == at)[0]


def totals(session: Session, patient_id: int, *which: ColumnElement[bool]) -> list[MotorTotal]:
    rows = select(MotorTotalRow, UserRow.name).join(UserRow).order_by(col(MotorTotalRow.at))
    return [
        MotorTotal.model_validate(
            row.model_dump()
            | {"id": row.uuid, "at": on_clock_of(session, patient_id, row.at), "recorded_by": name}
        )
        for row, name in session.exec(rows.where(MotorTotalRow.patient_id == patient_id, *which))
    ]


def delete_total(session: Session, patient_id: int, uuid: UUID) -> None:
    if not session.exec(delete(MotorTotalRow).filter_by(patient_id=patient_id, uuid=uuid)).rowcount:
        raise ServiceError(ErrorCode.NOT_FOUND, "There is no such total any more.")
