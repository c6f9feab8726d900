"""Deleting for good. `Database.scrub` then removes what is left in the files."""

from sqlmodel import Session, col, delete, func, select, update

from kinetar_server.errors import ErrorCode, ServiceError
from kinetar_server.models.patients import Erasure
from kinetar_server.store import consents
from kinetar_server.store.tables import AuditRow, PatientRow, RecordingRow


def erase_patient(session: Session, patient_id: int) -> Erasure:
    """All of a patient's rows hang on theirs, and go with it."""
    count = session.exec(select(func.count()).where(RecordingRow.patient_id == patient_id)).one()
    consents.leave_research(session, patient_id)
    session.exec(delete(PatientRow).where(col(PatientRow.id) == patient_id))
    # A recording's id is also on the patient's phone and in exports, and would tie them to the log.
    logged = update(AuditRow).where(col(AuditRow.patient_id) == patient_id)
    session.exec(logged.values(recording=None))
    return Erasure(patient_number=patient_id, recordings=count)


def delete_recording(session: Session, recording_id: int) -> None:
    row = session.get_one(RecordingRow, recording_id)
    if not row.state.is_settled:
        raise ServiceError(ErrorCode.CONFLICT, "This recording is not over yet: wait for its end.")
    session.delete(row)
