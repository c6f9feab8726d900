"""What the clinic enters alongside daily wear: dose times and motor totals."""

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


def to_patient_time(session: Session, patient_id: int, moment: datetime) -> datetime:
    """Convert `moment` to the local time of the patient `patient_id`.

    The UTC offset is that of their last recording up to `moment` that has one, or else that of
    their first recording after it.
    """
    recorded_at, offset = col(RecordingRow.recorded_at), col(RecordingRow.utc_offset_min)
    known_offsets = select(offset).where(RecordingRow.patient_id == patient_id, offset.is_not(None))
    before, after = (
        known_offsets.where(recorded_at <= moment).order_by(recorded_at.desc()),
        known_offsets.order_by(recorded_at),
    )
    offsets_min = (found for each in (before, after) for found in session.exec(each.limit(1)))
    return to_local_time(moment, next(offsets_min, None))


def local_midnight(session: Session, patient_id: int, day: date) -> datetime:
    """Return the start of `day` in the local time of the patient `patient_id`."""
    evening = datetime.combine(day, time(23), UTC)
    return datetime.combine(day, time(), to_patient_time(session, patient_id, evening).tzinfo)


def set_doses(session: Session, patient_id: int, user_id: int, new: DoseTimes) -> None:
    """Store a patient's dose times. Earlier entries are kept as history.

    Args:
        session: The transaction.
        patient_id: The patient.
        user_id: Who entered the times.
        new: The times, and the day from or on which they apply.
    """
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
    """Return the patient's dose times that apply on `day`, in seconds after local midnight."""
    first_day = col(DoseTimesRow.day)
    applicable = select(DoseTimesRow).where(
        DoseTimesRow.patient_id == patient_id,
        first_day <= day,
        or_(first_day == day, ~col(DoseTimesRow.only_that_day)),
    )
    row = session.exec(applicable.order_by(first_day.desc(), col(DoseTimesRow.id).desc())).first()
    return [
        3600 * at.hour + 60 * at.minute for at in map(time.fromisoformat, row.times if row else ())
    ]


def dose_history(session: Session, patient_id: int) -> list[DoseTimes]:
    """Return every entry of dose times for the patient `patient_id`, oldest first."""
    rows = select(DoseTimesRow).filter_by(patient_id=patient_id).order_by(col(DoseTimesRow.id))
    return [DoseTimes.model_validate(row, from_attributes=True) for row in session.exec(rows)]


def add_total(session: Session, patient_id: int, user_id: int, new: NewMotorTotal) -> MotorTotal:
    """Store a motor total, and return it.

    Args:
        session: The transaction.
        patient_id: The patient who was examined.
        user_id: Who entered the total.
        new: The total, and its day and time in the patient's local time.

    Raises:
        ServiceError: If the time is in the future, or that minute already has a total.
    """
    at = datetime.combine(new.day, new.time, local_midnight(session, patient_id, new.day).tzinfo)
    if at > now() + timedelta(minutes=10):
        raise ServiceError(ErrorCode.BAD_REQUEST, "This time is in the future: check it.")
    if list_totals(session, patient_id, col(MotorTotalRow.at) == at):
        raise ServiceError(ErrorCode.CONFLICT, "That minute has a total already: remove it first.")
    session.add(
        MotorTotalRow(
            patient_id=patient_id, user_id=user_id, at=at, total=new.total, state=new.state
        )
    )
    return list_totals(session, patient_id, col(MotorTotalRow.at) == at)[0]


def list_totals(
    session: Session, patient_id: int, *conditions: ColumnElement[bool]
) -> list[MotorTotal]:
    """Return the patient's motor totals that meet `conditions`, oldest first."""
    rows = select(MotorTotalRow, UserRow.name).join(UserRow).order_by(col(MotorTotalRow.at))
    return [
        MotorTotal.model_validate(
            row.model_dump()
            | {
                "id": row.uuid,
                "at": to_patient_time(session, patient_id, row.at),
                "recorded_by": name,
            }
        )
        for row, name in session.exec(
            rows.where(MotorTotalRow.patient_id == patient_id, *conditions)
        )
    ]


def delete_total(session: Session, patient_id: int, uuid: UUID) -> None:
    """Delete the motor total `uuid` of the patient `patient_id`.

    Raises:
        ServiceError: If the patient has no such total.
    """
    if not session.exec(delete(MotorTotalRow).filter_by(patient_id=patient_id, uuid=uuid)).rowcount:
        raise ServiceError(ErrorCode.NOT_FOUND, "There is no such total any more.")
