"""Visits. A phone may send a visit and its recordings in any order, and any number of times."""

from datetime import datetime
from uuid import UUID

from sqlmodel import Session, select

from kinetar_server.core.clock import now, to_local_time, to_stored_time
from kinetar_server.core.errors import ErrorCode, ServiceError
from kinetar_server.recordings import changes
from kinetar_server.recordings.schemas import VisitReport
from kinetar_server.recordings.tables import RecordingRow, VisitRow


def find_or_add(
    session: Session, uuid: UUID, patient_id: int, started_at: datetime | None
) -> VisitRow:
    row = session.exec(select(VisitRow).where(VisitRow.uuid == uuid)).first()
    if row is None:
        time, offset_min = to_stored_time(started_at)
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


def report(session: Session, uuid: UUID, patient_id: int, said: VisitReport) -> None:
    """Only adds, so a report that was overtaken on its way takes nothing back."""
    row = find_or_add(session, uuid, patient_id, said.started_at)
    time, row.utc_offset_min = to_stored_time(said.started_at)
    row.started_at = min(row.started_at, time)
    row.day = to_local_time(row.started_at, row.utc_offset_min).date()
    if said.bad_moment and not row.bad_moment:
        row.flagged_at = now()
    row.finished |= said.finished
    if said.medication and said.medication is not row.medication:
        row.medication = said.medication
        for recording in session.exec(select(RecordingRow).filter_by(visit_id=row.id)).all():
            changes.flag_if_changed(session, recording)
    row.last_dose = said.last_dose or row.last_dose
    if len(said.not_done) > len(row.not_done):
        row.unable_at = now()
    if len(said.not_done) >= len(row.not_done):
        row.not_done = [step.model_dump(mode="json") for step in said.not_done]
