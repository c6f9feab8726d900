"""Queries of visits. A phone may send a visit and its recordings in any order, and repeatedly."""

from datetime import datetime
from uuid import UUID

from sqlmodel import Session, select

from kinetar_server.core.clock import now, to_local_time, to_stored_time
from kinetar_server.core.errors import ErrorCode, ServiceError
from kinetar_server.recordings import changes
from kinetar_server.recordings.schemas import VisitReport
from kinetar_server.recordings.tables import RecordingRow, VisitRow


def find_or_add(
    session: Session,
    uuid: UUID,
    patient_id: int,
    started_at: datetime | None,
    *,
    from_device: bool = True,
) -> VisitRow:
    """Return a visit, creating it if it does not exist.

    Args:
        session: The transaction.
        uuid: The visit's public id, which the sender chooses.
        patient_id: The visit's patient.
        started_at: The start of a new visit, with the patient's UTC offset, or None for the current
            time.
        from_device: Whether a device's clock gave `started_at`, and not a person.

    Raises:
        ServiceError: With `conflict`, if `uuid` is the id of another patient's visit.
    """
    row = session.exec(select(VisitRow).where(VisitRow.uuid == uuid)).first()
    if row is None:
        time, offset_min = to_stored_time(started_at, from_device=from_device)
        row = VisitRow(
            uuid=uuid,
            patient_id=patient_id,
            started_at=time,
            utc_offset_min=offset_min,
            day=to_local_time(time, offset_min).date(),
            medication=None,
            last_dose=None,
        )
        session.add(row)
        session.flush()
    elif row.patient_id != patient_id:
        raise ServiceError(ErrorCode.CONFLICT, "This id belongs to another visit: make a new one.")
    return row


def merge_report(session: Session, uuid: UUID, patient_id: int, reported: VisitReport) -> None:
    """Merge the `reported` answers into the visit `uuid` of the patient `patient_id`.

    A report never clears an answer, so an older report that arrives late erases nothing.

    Raises:
        ServiceError: With `conflict`, if `uuid` is the id of another patient's visit.
    """
    row = find_or_add(session, uuid, patient_id, reported.started_at)
    started_at, row.utc_offset_min = to_stored_time(reported.started_at)
    row.started_at = min(row.started_at, started_at)
    row.day = to_local_time(row.started_at, row.utc_offset_min).date()
    if reported.bad_moment and not row.bad_moment:
        row.flagged_at = now()
    row.finished |= reported.finished
    if reported.medication and reported.medication is not row.medication:
        row.medication = reported.medication
        for recording in session.exec(select(RecordingRow).filter_by(visit_id=row.id)).all():
            changes.flag_if_changed(session, recording)
    row.last_dose = reported.last_dose or row.last_dose
    if len(reported.not_done) > len(row.not_done):
        row.unable_at = now()
    if len(reported.not_done) >= len(row.not_done):
        row.not_done = [step.model_dump(mode="json") for step in reported.not_done]
    if len(reported.skipped) > len(row.skipped):
        row.skipped = [step.model_dump(mode="json") for step in reported.skipped]
