"""Queries of imports, which read complete uploads into recordings one part at a time.

A part and the count of parts are stored in one transaction, so an import that was cut short goes on
after its last part. An import that fails or is cancelled deletes the parts that it added.
"""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime, tzinfo
from uuid import UUID

from sqlmodel import Session, col, delete, select, update

from kinetar_server.accounts.access import UserCaller
from kinetar_server.core.clock import now, to_stored_time
from kinetar_server.core.errors import ErrorCode, ServiceError
from kinetar_server.overview import recording_list
from kinetar_server.patients.tables import PatientRow
from kinetar_server.recordings.intake import NewRecording
from kinetar_server.recordings.tables import RecordingRow
from kinetar_server.uploads import duplicates, queries
from kinetar_server.uploads import resumable_schemas as schemas
from kinetar_server.uploads.enums import ACTIVE_STATES, ImportState
from kinetar_server.uploads.tables import ImportRow, UploadRow
from kinetar_server.uploads.work import PackedPart

_IS_ACTIVE = col(ImportRow.state).in_(ACTIVE_STATES)
_PARTS_PER_DELETION = 4  # A transaction of this size does not hold up other writes.


class SupersededError(Exception):
    """The import was cancelled, was erased with its patient, or was taken over by another node."""


def add(
    session: Session, user: UserCaller, patient_id: int, request: schemas.ImportRequest
) -> ImportRow:
    """Queue an import. If the same request is being worked on already, return that import.

    Args:
        session: The transaction.
        user: The user who sent the uploads.
        patient_id: The patient whom the request names.
        request: What to read, and how.

    Raises:
        ServiceError: With `not-found` or `conflict`, if an upload is missing, incomplete, in use or
            for another patient.
    """
    text = request.model_dump_json()
    same = queries.own(ImportRow, user).where(_IS_ACTIVE, ImportRow.request == text)
    if row := session.exec(same).first():
        return row
    uploads = [queries.require_unused(session, user, each) for each in request.uploads.values()]
    row = ImportRow(
        patient_id=patient_id, user_id=user.user_id, request=text, state=ImportState.QUEUED
    )
    session.add(row)
    session.flush()
    for upload in uploads:
        queries.require_complete(upload)
        if upload.patient_id != patient_id:
            raise ServiceError(
                ErrorCode.CONFLICT, "These files were sent for another patient: send them again."
            )
        upload.import_id = row.id
    return row


def require(session: Session, user: UserCaller, uuid: UUID) -> ImportRow:
    """Return the import `uuid` of `user`.

    Raises:
        ServiceError: With `not-found`, if they have none.
    """
    if row := session.exec(queries.own(ImportRow, user).where(ImportRow.uuid == uuid)).first():
        return row
    raise ServiceError(ErrorCode.NOT_FOUND, "There is no such import: check the address.")


def list_recent(session: Session, user: UserCaller) -> Sequence[ImportRow]:
    """Return the imports of `user` that are under way, or that ended within the last day."""
    return session.exec(queries.own(ImportRow, user)).all()


def describe(session: Session, user: UserCaller, row: ImportRow) -> schemas.Import:
    """Return the import `row` as the API shows it to `user`."""
    recording = None
    is_stored = select(RecordingRow.id).where(RecordingRow.uuid == row.recording)
    if row.state is ImportState.DONE and row.recording and session.exec(is_stored).first():
        recording = recording_list.detail(session, user, row.recording)
        recording = recording.model_copy(update={"already_stored": not row.added_ids})
    return schemas.Import(
        id=row.uuid,
        patient=session.get_one(PatientRow, row.patient_id).code,
        state=row.state,
        share_read=row.share_read,
        parts=row.parts,
        added_parts=len(row.added_ids),
        failure=row.failure,
        recording=recording,
    )


def cancel(session: Session, import_id: int) -> None:
    """Have the import `import_id` undone, and delete its uploads.

    Raises:
        ServiceError: With `conflict`, if it is done.
    """
    row = session.get_one(ImportRow, import_id)
    if row.state is ImportState.DONE:
        raise ServiceError(
            ErrorCode.CONFLICT, "The files have been read already: delete the recordings instead."
        )
    if row.state in (ImportState.QUEUED, ImportState.READING):
        _abort(session, row, None)


def list_active(session: Session) -> Sequence[ImportRow]:
    """Return the imports that need work, the oldest first."""
    return session.exec(select(ImportRow).where(_IS_ACTIVE).order_by(col(ImportRow.id))).all()


def begin_attempt(session: Session, import_id: int) -> ImportRow:
    """Count an attempt to read the import `import_id`, and return its row.

    Raises:
        SupersededError: If it is not to be read any more.
    """
    row = session.get(ImportRow, import_id)
    if not row or row.state not in (ImportState.QUEUED, ImportState.READING):
        raise SupersededError
    row.state = ImportState.READING
    row.attempts += 1
    return row


def withdraw_attempt(session: Session, job: ImportRow) -> None:
    """Take back the attempt `job`, which ended through no fault of its files."""
    row = _current(session, job)
    row.state, row.attempts = ImportState.QUEUED, row.attempts - 1


def report_progress(session: Session, job: ImportRow, share_read: float) -> None:
    """Record that the attempt `job` has read the fraction `share_read` of its files."""
    row = _current(session, job)
    row.share_read = max(row.share_read, share_read)


def store_part(
    session: Session, job: ImportRow, upload: NewRecording, part: PackedPart, zone: tzinfo | None
) -> None:
    """Store and queue the next part of an import, unless the patient has it already.

    Args:
        session: The transaction.
        job: The import, as it was when this attempt began.
        upload: The upload as a whole.
        part: The part.
        zone: The time zone that gives each part its UTC offset, or None for that of the upload.

    Raises:
        SupersededError: If this attempt may no longer write.
    """
    row = _current(session, job)
    began_at = datetime.fromisoformat(row.began_at) if row.began_at else upload.recorded_at
    # From the first duplicate on, all parts follow the clock of the stored ones.
    is_all_new = row.parts == len(row.added_ids)
    if is_all_new and (stored_start := duplicates.stored_start(session, upload, part)):
        if began_at:
            _move_parts(session, row.added_ids, began_at, stored_start, zone)
        began_at = stored_start
    stored = duplicates.store(session, replace(upload, recorded_at=began_at), [part], zone)
    if not stored.already_stored:
        row.added_ids = [*row.added_ids, stored.recording_id]
    row.began_at = began_at.isoformat() if began_at else None
    row.recording = row.recording or stored.uuid
    row.parts += 1


def finish(session: Session, job: ImportRow) -> None:
    """Mark the import `job` as done, and delete its uploads."""
    row = _current(session, job)
    row.state, row.share_read, row.changed_at = ImportState.DONE, 1, now()
    session.exec(delete(UploadRow).filter_by(import_id=row.id))


def fail(session: Session, job: ImportRow, cause: str, *, keep_uploads: bool = False) -> None:
    """Have an import undone.

    Args:
        session: The transaction.
        job: The import, as it was when this attempt began.
        cause: Why it failed.
        keep_uploads: Whether its uploads stay for another import, because they are not the cause.
    """
    row = _current(session, job)
    if keep_uploads:
        uploads = update(UploadRow).filter_by(import_id=row.id)
        session.exec(uploads.values(import_id=None, changed_at=now()))
    _abort(session, row, cause)


def undo_some(session: Session, import_id: int) -> bool:
    """Delete a few parts of the import `import_id`, if it is being undone.

    Returns:
        Whether any were deleted.
    """
    row = session.get(ImportRow, import_id)
    if not row or row.state is not ImportState.UNDOING:
        return False
    # The newest parts go first, which spares their analysis.
    ids, row.added_ids = row.added_ids[-_PARTS_PER_DELETION:], row.added_ids[:-_PARTS_PER_DELETION]
    session.exec(delete(RecordingRow).where(col(RecordingRow.id).in_(ids)))
    _end_if_undone(row)
    return True


def _abort(session: Session, row: ImportRow, cause: str | None) -> None:
    row.state, row.failure = ImportState.UNDOING, cause
    session.exec(delete(UploadRow).filter_by(import_id=row.id))
    _end_if_undone(row)


def _end_if_undone(row: ImportRow) -> None:
    if not row.added_ids:
        row.state = ImportState.FAILED if row.failure else ImportState.CANCELLED
        row.changed_at = now()


def _current(session: Session, job: ImportRow) -> ImportRow:
    row = session.get(ImportRow, job.id)
    if not row or row.state is not ImportState.READING or row.attempts != job.attempts:
        raise SupersededError
    return row


def _move_parts(
    session: Session, ids: Sequence[int], old: datetime, new: datetime, zone: tzinfo | None
) -> None:
    """Move the recordings `ids` from a wear that began at `old` to one that began at `new`."""
    for part in session.exec(select(RecordingRow).where(col(RecordingRow.id).in_(ids))):
        part_at = (new + (part.recorded_at - old)).astimezone(zone or new.tzinfo)
        part.recorded_at, part.utc_offset_min = to_stored_time(part_at, from_device=False)
