"""How a recording enters the store and reaches the queue, as an upload, a stream or a push."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from uuid import UUID

from sqlmodel import Session, col, select, update

from kinetar.caveats import Caveat
from kinetar.recording import Placement, Side
from kinetar_server.core.clock import now, to_stored_time
from kinetar_server.recordings import samples, visits
from kinetar_server.recordings.batches import Batch
from kinetar_server.recordings.enums import RecordingState, Source
from kinetar_server.recordings.hooks import RecordingHooks
from kinetar_server.recordings.tables import RecordingRow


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
    enqueue(row, complete=True)
    return row.id


def add_uploads(session: Session, parts: Sequence[tuple[NewRecording, Sequence[Batch]]]) -> int:
    """All or none. Gives the first one's id."""
    return min(add_upload(session, *part) for part in parts)


def reopen(session: Session, row: RecordingRow, hooks: RecordingHooks) -> None:
    """Let the recording `row` take more samples, and have `hooks` invalidate its results."""
    if row.state is not RecordingState.RECEIVING:
        row.state, row.complete, row.failure = RecordingState.RECEIVING, False, None
        hooks.on_reopen(session, row)


def record_heartbeats(session: Session, recording_ids: Collection[int]) -> None:
    heard = update(RecordingRow).where(col(RecordingRow.id).in_(recording_ids))
    session.exec(heard.values(pulse=RecordingRow.pulse + 1))


def heartbeats(session: Session, source: Source) -> set[tuple[int, int]]:
    """The id and pulse of each recording that is still being received."""
    query = select(RecordingRow.id, RecordingRow.pulse).where(
        RecordingRow.state == RecordingState.RECEIVING, RecordingRow.source == source
    )
    return {(key, pulse) for key, pulse in session.exec(query)}


def close_if_still_silent(session: Session, recording_id: int, pulse: int) -> None:
    """An app's pushes have no other end than silence, while a stream has broken off."""
    row = session.get(RecordingRow, recording_id)
    if row and row.state is RecordingState.RECEIVING and row.pulse == pulse:
        enqueue(row, complete=row.source is Source.PUSH)


def insert(session: Session, new: NewRecording, source: Source) -> RecordingRow:
    from_device = source is not Source.UPLOAD
    recorded_at, offset_min = to_stored_time(new.recorded_at, from_device=from_device)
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


def enqueue(row: RecordingRow, *, complete: bool) -> None:
    row.state = RecordingState.QUEUED
    row.complete, row.attempts = complete, 0
    row.received_at = now()  # A review in mid-stream has not seen it.
    row.revision += 1
