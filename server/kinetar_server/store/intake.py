"""How a recording enters the store and reaches the queue, as an upload, a stream or a push."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from uuid import UUID

from sqlmodel import Session, col, select, update

from kinetar.caveats import Caveat
from kinetar.recording import Placement, Side
from kinetar_server.errors import ErrorCode, ServiceError
from kinetar_server.store import ratings, results, samples, visits
from kinetar_server.store.columns import now, on_the_record, unless_reset
from kinetar_server.store.tables import RecordingRow
from kinetar_server.streaming.batches import Batch
from kinetar_server.streaming.protocol import Progress
from kinetar_server.vocabulary import RecordingState, Source


@dataclass(frozen=True, kw_only=True)
class NewRecording:
    uuid: UUID
    patient_id: int
    task: str
    side: Side | None
    placements: Sequence[Placement]
    recorded_at: datetime | None
    visit: UUID | None = None
    caveats: Mapping[Placement, Sequence[Caveat]] = field(default_factory=dict)


def add_upload(session: Session, new: NewRecording, batches: Sequence[Batch]) -> int:
    row = insert(session, new, Source.UPLOAD)
    samples.append(session, {row.id: batches})
    _enqueue(row, complete=True)
    return row.id


def add_uploads(session: Session, parts: Sequence[tuple[NewRecording, Sequence[Batch]]]) -> int:
    """All or none. Gives the first one's id."""
    return min(add_upload(session, *part) for part in parts)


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


def open_stream(session: Session, new: NewRecording) -> tuple[int, Progress]:
    recording_id = find_or_add_stream(session, new)
    return recording_id, resume_stream(session, recording_id)


def resume_stream(session: Session, recording_id: int) -> Progress:
    """Opens an abandoned recording again. One that its sender ended stays as it is."""
    row = session.get_one(RecordingRow, recording_id)
    if not row.complete:
        reopen(session, row)
    row.pulse += 1
    return Progress(*samples.count(session, row.id), ended=row.complete, turn=row.pulse)


def reopen(session: Session, row: RecordingRow) -> None:
    if row.state is not RecordingState.RECEIVING:
        row.state, row.complete, row.failure = RecordingState.RECEIVING, False, None
        results.discard(session, row)
        ratings.outdate(session, row.id)


def close_stream(session: Session, recording_id: int, *, complete: bool) -> None:
    row = session.get_one(RecordingRow, recording_id)
    if not row.complete:
        reopen(session, row)  # A node that lost sight of the sender may have given up on it.
        _enqueue(row, complete=complete)


def beat(session: Session, recording_ids: Collection[int]) -> None:
    heard = update(RecordingRow).where(col(RecordingRow.id).in_(recording_ids))
    session.exec(heard.values(pulse=RecordingRow.pulse + 1))


def pulses(session: Session, source: Source) -> set[tuple[int, int]]:
    """The id and pulse of each recording that is still being received."""
    query = select(RecordingRow.id, RecordingRow.pulse).where(
        RecordingRow.state == RecordingState.RECEIVING, RecordingRow.source == source
    )
    return {(key, pulse) for key, pulse in session.exec(query)}


def close_if_still_silent(session: Session, recording_id: int, pulse: int) -> None:
    """An app's pushes have no other end than silence, while a stream has broken off."""
    row = session.get(RecordingRow, recording_id)
    if row and row.state is RecordingState.RECEIVING and row.pulse == pulse:
        _enqueue(row, complete=row.source is Source.PUSH)


def insert(session: Session, new: NewRecording, source: Source) -> RecordingRow:
    claimed = new.recorded_at if source is Source.UPLOAD else unless_reset(new.recorded_at)
    recorded_at, offset_min = on_the_record(claimed)
    visit = new.visit and visits.find_or_add(session, new.visit, new.patient_id, new.recorded_at)
    row = RecordingRow(
        uuid=new.uuid,
        patient_id=new.patient_id,
        visit_id=visit.id if visit else None,
        task=new.task,
        side=new.side,
        placements=list(new.placements),
        caveats={place: list(codes) for place, codes in new.caveats.items() if codes},
        recorded_at=recorded_at,
        utc_offset_min=offset_min,
        source=source,
        state=RecordingState.RECEIVING,
    )
    session.add(row)
    session.flush()
    return row


def _enqueue(row: RecordingRow, *, complete: bool) -> None:
    row.state = RecordingState.QUEUED
    row.complete, row.attempts = complete, 0
    row.received_at = now()  # A review in mid-stream has not seen it.
    row.revision += 1
