"""Queries that add an uploaded, streamed or pushed recording to the store and to the queue."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from uuid import UUID

from sqlmodel import Session, col, select, update

from kinetar.caveats import Caveat
from kinetar.recording import Placement, Side, Support
from kinetar.tasks import is_standing
from kinetar_server.core.clock import now, to_stored_time, utc_offset_min_of
from kinetar_server.patients.queries import plan_of
from kinetar_server.recordings import samples, visits
from kinetar_server.recordings.batches import Batch
from kinetar_server.recordings.enums import RecordingState, Source
from kinetar_server.recordings.hooks import RecordingHooks
from kinetar_server.recordings.patient_clock import PatientClock
from kinetar_server.recordings.tables import RecordingRow


@dataclass(frozen=True, kw_only=True)
class NewRecording:
    """What is known about a recording before its samples are stored.

    Attributes:
        uuid: Its public id.
        patient_id: Its patient.
        task: The task's name.
        side: The side of the body, if the sender gave it.
        placements: Where the sensors are, in the order of the batches' sensor indices.
        recorded_at: When it began, with the patient's UTC offset, or None for the current time.
        visit: The public id of its visit, which is created if it does not exist.
        caveats: For each placement, what was assumed in reading the sensor's file.
        height_m: The patient's height, if the sender gave it.
        support: The help that the patient used in a standing task, if it is known already.
    """

    uuid: UUID
    patient_id: int
    task: str
    side: Side | None
    placements: Sequence[Placement]
    recorded_at: datetime | None
    visit: UUID | None = None
    caveats: Mapping[Placement, Sequence[Caveat]] = field(default_factory=dict)
    height_m: float | None = None
    support: Support | None = None


def add_upload(session: Session, new: NewRecording, batches: Sequence[Batch]) -> int:
    """Store the recording `new` with all its `batches`, queue it, and return its id."""
    row = insert(session, new, Source.UPLOAD)
    samples.append(session, {row.id: batches})
    enqueue(row, complete=True)
    return row.id


def reopen(session: Session, row: RecordingRow, hooks: RecordingHooks) -> None:
    """Let the recording `row` take more samples, and have `hooks` invalidate its results."""
    if row.state is not RecordingState.RECEIVING:
        row.state, row.complete, row.failure = RecordingState.RECEIVING, False, None
        hooks.on_reopen(session, row)


def record_heartbeats(session: Session, recording_ids: Collection[int]) -> None:
    """Increment the heartbeat counter of each of `recording_ids`, whose senders are connected."""
    statement = update(RecordingRow).where(col(RecordingRow.id).in_(recording_ids))
    session.exec(statement.values(pulse=RecordingRow.pulse + 1))


def read_heartbeats(session: Session, source: Source) -> set[tuple[int, int]]:
    """Return the id and heartbeat counter of each recording from `source` that is receiving."""
    query = select(RecordingRow.id, RecordingRow.pulse).where(
        RecordingRow.state == RecordingState.RECEIVING, RecordingRow.source == source
    )
    return {(recording_id, heartbeat) for recording_id, heartbeat in session.exec(query)}


def close_if_still_silent(session: Session, recording_id: int, heartbeat: int) -> None:
    """Queue the recording `recording_id`, unless its counter has moved on from `heartbeat`.

    A pushed recording then counts as complete, because silence is the only way in which it ends. A
    silent stream has broken off, and counts as incomplete.
    """
    row = session.get(RecordingRow, recording_id)
    if row and row.state is RecordingState.RECEIVING and row.pulse == heartbeat:
        enqueue(row, complete=row.source is Source.PUSH)


def insert(session: Session, new: NewRecording, source: Source) -> RecordingRow:
    """Add the recording `new` from `source` in the state `receiving`, and return its row.

    Raises:
        ServiceError: With `conflict`, if its visit belongs to another patient.
    """
    from_device = source is not Source.UPLOAD
    recorded_at, offset_min = to_stored_time(new.recorded_at, from_device=from_device)
    if source is Source.PUSH:  # The app's times are in UTC, wherever the patient is.
        offset_min = utc_offset_min_of(PatientClock(session, new.patient_id).at(recorded_at))
    visit = new.visit and visits.find_or_add(
        session, new.visit, new.patient_id, new.recorded_at, from_device=from_device
    )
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
        support=new.support,
    )
    if is_standing(new.task):
        row.height_m = new.height_m or plan_of(session, new.patient_id).height_m
    session.add(row)
    session.flush()
    return row


def enqueue(row: RecordingRow, *, complete: bool) -> None:
    """Queue a new revision of a recording for analysis.

    Args:
        row: The recording.
        complete: Whether it holds the whole task. An incomplete recording gets no score.
    """
    row.state = RecordingState.QUEUED
    row.complete, row.attempts = complete, 0
    # The recording counts as new even if the patient was reviewed while it was being received.
    row.received_at = now()
    row.revision += 1
