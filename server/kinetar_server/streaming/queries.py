"""Queries that open, resume and close a streamed recording."""

from sqlmodel import Session, select

from kinetar.recording import Support
from kinetar_server.core.errors import ErrorCode, ServiceError
from kinetar_server.recordings import samples
from kinetar_server.recordings.enums import Source
from kinetar_server.recordings.hooks import RecordingHooks
from kinetar_server.recordings.intake import NewRecording, enqueue, insert, reopen
from kinetar_server.recordings.tables import RecordingRow
from kinetar_server.streaming.protocol import StreamProgress


def find_or_add_stream(session: Session, new: NewRecording) -> int:
    """Return the id of the streamed recording `new`, creating it if it does not exist.

    Raises:
        ServiceError: With `conflict`, if its public id is that of a different recording.
    """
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
    """Create or resume the recording `new`, and return its id and how much of it is stored.

    Raises:
        ServiceError: With `conflict`, if its public id is that of a different recording.
    """
    recording_id = find_or_add_stream(session, new)
    return recording_id, resume_stream(session, recording_id, hooks)


def resume_stream(session: Session, recording_id: int, hooks: RecordingHooks) -> StreamProgress:
    """Start a new epoch of the recording `recording_id`, and return how much of it is stored.

    An incomplete recording is reopened, and `hooks` invalidates its results. One that its sender
    has completed keeps its state.
    """
    row = session.get_one(RecordingRow, recording_id)
    if not row.complete:
        reopen(session, row, hooks)
    row.pulse += 1
    return StreamProgress(*samples.count(session, row.id), ended=row.complete, epoch=row.pulse)


def close_stream(
    session: Session,
    recording_id: int,
    hooks: RecordingHooks,
    *,
    complete: bool,
    support: Support | None = None,
) -> None:
    """Queue a streamed recording for analysis, unless its sender has completed it before.

    A patient says what help they used only after the task. A completed recording that lacks the
    answer therefore takes it from a repeated end, and is analysed again.

    Args:
        session: The transaction.
        recording_id: The recording.
        hooks: Invalidates any result that was derived from only some of its samples.
        complete: Whether the recording holds the whole task.
        support: The help that the patient used in a standing task, if they said.
    """
    row = session.get_one(RecordingRow, recording_id)
    if not row.complete:
        reopen(session, row, hooks)  # Another node may have timed the recording out meanwhile.
        row.support = support
        enqueue(row, complete=complete)
    elif support and not row.support:
        reopen(session, row, hooks)
        row.support = support
        enqueue(row, complete=True)
