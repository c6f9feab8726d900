"""What the clinic enters alongside daily wear: dose times and motor totals."""

from datetime import date, datetime, time, timedelta
from uuid import UUID

from sqlmodel import Session, col, delete, or_, select

from kinetar_server.accounts.tables import UserRow
from kinetar_server.core.clock import is_future, to_local_time, to_wall_time, utc_offset_min_of
from kinetar_server.core.errors import ErrorCode, ServiceError
from kinetar_server.recordings.patient_clock import PatientClock
from kinetar_server.wear.schemas import DoseTimes, MotorTotal, NewMotorTotal
from kinetar_server.wear.tables import DoseTimesRow, MotorTotalRow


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
    clock, wall_time = PatientClock(session, patient_id), datetime.combine(new.day, new.time)
    if is_future(at := clock.with_offset(wall_time)):
        raise ServiceError(ErrorCode.BAD_REQUEST, "This time is in the future: check it.")
    minute = (wall_time, wall_time + timedelta(minutes=1))
    if list_totals(session, clock, minute):
        raise ServiceError(ErrorCode.CONFLICT, "That minute has a total already: remove it first.")
    session.add(
        MotorTotalRow(
            patient_id=patient_id,
            user_id=user_id,
            at=at,
            utc_offset_min=utc_offset_min_of(at),
            total=new.total,
            state=new.state,
        )
    )
    return list_totals(session, clock, minute)[0]


def wall_time_of(total: MotorTotalRow, clock: PatientClock) -> datetime:
    """Return the day and time that were entered for `total`, whose patient has this `clock`."""
    if total.utc_offset_min is None:
        return to_wall_time(clock.at(total.at))
    return to_wall_time(to_local_time(total.at, total.utc_offset_min))


def list_totals(
    session: Session,
    clock: PatientClock,
    between: tuple[datetime, datetime] | None = None,
) -> list[MotorTotal]:
    """Return a patient's motor totals, oldest first.

    Args:
        session: The transaction.
        clock: The patient's clock.
        between: The wall times from which on, and before which, totals are listed. None lists all.
    """
    rows = select(MotorTotalRow, UserRow.name).join(UserRow)
    totals = []
    for row, name in session.exec(rows.where(MotorTotalRow.patient_id == clock.patient_id)).all():
        wall_time = wall_time_of(row, clock)
        if between is None or between[0] <= wall_time < between[1]:
            shown = {"id": row.uuid, "at": clock.with_offset(wall_time), "recorded_by": name}
            totals.append(MotorTotal.model_validate(row.model_dump() | shown))
    return sorted(totals, key=lambda total: to_wall_time(total.at))


def delete_total(session: Session, patient_id: int, uuid: UUID) -> None:
    """Delete the motor total `uuid` of the patient `patient_id`.

    Raises:
        ServiceError: If the patient has no such total.
    """
    if not session.exec(delete(MotorTotalRow).filter_by(patient_id=patient_id, uuid=uuid)).rowcount:
        raise ServiceError(ErrorCode.NOT_FOUND, "There is no such total any more.")
