"""Queries that open, resume and close a streamed recording."""

from sqlmodel import Session, select

from kinetar_server.core.errors import ErrorCode, ServiceError
from kinetar_server.recordings import samples
from kinetar_server.recordings.enums import Source
from kinetar_server.recordings.hooks import RecordingHooks
from kinetar_server.recordings.intake import NewRecording, enqueue, insert, reopen
from kinetar_server.recordings.tables import RecordingRow
from kinetar_server.streaming.protocol import StreamProgress


def find_or_add_stream(session: Session, new: NewRecording) -> int:
    row = session.exec(select(RecordingRow).where(RecordingRow.uuid == new.uuid)).first()
    if row is None:
        return insert(session, new, Source.STREAM).id
    stored = (row.source, row.patient_id, row.task, row.side, row.placements)
    if stored != (Source.STREAM, new.patient_id, new.task, new.side, list(new.placements)):
        raise ServiceError(
            ErrorCode.CONFLICT,
            "This id belongs to another recording: resume with the same hello, or make a new id.",
        )
    return row.id


def open_stream(
    session: Session, new: NewRecording, hooks: RecordingHooks
) -> tuple[int, StreamProgress]:
    recording_id = find_or_add_stream(session, new)
    return recording_id, resume_stream(session, recording_id, hooks)


def resume_stream(session: Session, recording_id: int, hooks: RecordingHooks) -> StreamProgress:
    """Opens an abandoned recording again. One that its sender ended stays as it is."""
    row = session.get_one(RecordingRow, recording_id)
    if not row.complete:
        reopen(session, row, hooks)
    row.pulse += 1
    return StreamProgress(*samples.count(session, row.id), ended=row.complete, epoch=row.pulse)


def close_stream(
    session: Session, recording_id: int, hooks: RecordingHooks, *, complete: bool
) -> None:
    row = session.get_one(RecordingRow, recording_id)
    if not row.complete:
        reopen(session, row, hooks)  # A node that lost sight of the sender may have given up on it.
        enqueue(row, complete=complete)
