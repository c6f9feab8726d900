"""Queries that find and delete a recording."""

from uuid import UUID

from sqlalchemy import ColumnElement, or_
from sqlmodel import Session, col, func, select

from kinetar_server.accounts.access import Caller
from kinetar_server.core.errors import ErrorCode, ServiceError
from kinetar_server.patients import erasure_record
from kinetar_server.patients.tables import ErasureKind, PatientRow
from kinetar_server.patients.visibility import visible_to
from kinetar_server.recordings.kinds import RecordingKinds
from kinetar_server.recordings.tables import RecordingRow


def remove(session: Session, recording_id: int) -> None:
    """Delete the recording `recording_id`, with its samples and all that is derived from them.

    Raises:
        ServiceError: With `conflict`, if it is still receiving or queued.
    """
    row = session.get_one(RecordingRow, recording_id)
    if not row.state.is_finished:
        raise ServiceError(ErrorCode.CONFLICT, "This recording is not over yet: wait for its end.")
    erasure_record.add(session, ErasureKind.RECORDING, row.patient_id, row.uuid)
    session.delete(row)


def require(session: Session, caller: Caller, uuid: UUID) -> RecordingRow:
    """Return the recording `uuid`.

    Raises:
        ServiceError: With `not-found`, if there is none or `caller` may not see its patient.
    """
    visible = select(RecordingRow).join(PatientRow).where(visible_to(caller))
    if row := session.exec(visible.where(RecordingRow.uuid == uuid)).first():
        return row
    raise ServiceError(ErrorCode.NOT_FOUND, "There is no such recording: check the address.")


def is_scored(kinds: RecordingKinds) -> ColumnElement[bool]:
    """Return the condition on `RecordingRow` that its kind, among `kinds`, is a scored task."""
    return col(RecordingRow.task).not_in(kinds.unscored_tasks)


def is_outdated(kinds: RecordingKinds) -> ColumnElement[bool]:
    """Return the condition on `RecordingRow` that another method version made its result.

    It covers the results of all `kinds`.
    """
    return or_(*(kind.has_outdated_result() for kind in kinds))


def count_of_patient(session: Session, patient_id: int) -> int:
    """Return how many recordings the patient `patient_id` has."""
    return session.exec(select(func.count()).where(RecordingRow.patient_id == patient_id)).one()
