"""Storage of an upload, without the parts of it that the patient already has.

A part is a duplicate if an earlier upload for the same patient and task has the same samples at
the same placements, and the side that the upload names, if it names one.
"""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime, timedelta, tzinfo
from typing import NamedTuple
from uuid import UUID, uuid4

from sqlmodel import Session, col, func, select, update

from kinetar_server.core.clock import to_local_time
from kinetar_server.core.db.database import Database
from kinetar_server.recordings import intake, samples
from kinetar_server.recordings.batches import Batch
from kinetar_server.recordings.enums import RecordingState, Source
from kinetar_server.recordings.tables import RecordingRow, ResultRow
from kinetar_server.uploads.work import PackedPart, samples_digest


class StoredUpload(NamedTuple):
    """The outcome of storing an upload.

    Attributes:
        recording_id: The id of the recording that holds its first part.
        uuid: That recording's public id.
        already_stored: Whether all its parts were duplicates.
    """

    recording_id: int
    uuid: UUID
    already_stored: bool


def store(
    session: Session, upload: intake.NewRecording, parts: Sequence[PackedPart], zone: tzinfo | None
) -> StoredUpload:
    """Store and queue the parts of an upload that are not duplicates.

    Writes are serialised, so of two uploads that race, the second finds the first. A duplicate
    changes nothing, except that a failed recording is analysed again.

    Args:
        session: The transaction.
        upload: The upload as a whole. Each part gets its own id, start, placements and caveats.
        parts: Its parts, in order.
        zone: The time zone that gives each part its UTC offset, or None for that of the upload.
    """
    existing = [_find_duplicate(session, upload, part.digest) for part in parts]
    began_at = upload.recorded_at
    # New parts follow the clock of the stored ones, so that the wear stays in one piece.
    for part, row in zip(parts, existing, strict=True):
        if row:
            began_at = _start_of_upload(row, part)
            break
    rows = []
    for part, row in zip(parts, existing, strict=True):
        if row is None:
            part_at = began_at and began_at + timedelta(seconds=part.start_s)
            new = replace(
                upload,
                uuid=uuid4(),
                placements=list(part.caveats),
                recorded_at=part_at.astimezone(zone) if part_at and zone else part_at,
                caveats=part.caveats,
            )
            added = session.get_one(RecordingRow, intake.add_upload(session, new, part.batches))
            added.samples_digest = part.digest
            rows.append(added)
            continue
        if row.state is RecordingState.FAILED:
            row.failure = None
            intake.enqueue(row, complete=True)
        rows.append(row)
    return StoredUpload(rows[0].id, rows[0].uuid, all(existing))


def stored_start(
    session: Session, upload: intake.NewRecording, part: PackedPart
) -> datetime | None:
    """Return when `upload` began according to the stored duplicate of `part`, if there is one."""
    row = _find_duplicate(session, upload, part.digest)
    return _start_of_upload(row, part) if row else None


def _start_of_upload(row: RecordingRow, part: PackedPart) -> datetime:
    return to_local_time(row.recorded_at, row.utc_offset_min) - timedelta(seconds=part.start_s)


def _find_duplicate(
    session: Session, upload: intake.NewRecording, digest: bytes
) -> RecordingRow | None:
    same = select(RecordingRow).filter_by(
        patient_id=upload.patient_id, task=upload.task, samples_digest=digest
    )
    if upload.side:
        side = func.coalesce(RecordingRow.side, ResultRow.side)
        same = same.outerjoin(ResultRow).where(side == upload.side)
    return session.exec(same.order_by(col(RecordingRow.id))).first()


async def add_missing_digests(database: Database, patient_id: int, task: str) -> None:
    """Give a digest to those uploads of a patient and a task that were stored without one.

    Release 0.1.0 stored none. They are computed here and not by a migration, which would have to
    read all samples of the store before the server could start.
    """
    for row in await database.read(_without_digest, patient_id, task):
        await database.write(_set_digest, row.id, await database.read(_compute_digest, row))


def _without_digest(session: Session, patient_id: int, task: str) -> Sequence[RecordingRow]:
    uploads = select(RecordingRow).filter_by(patient_id=patient_id, task=task, source=Source.UPLOAD)
    return session.exec(uploads.where(col(RecordingRow.samples_digest).is_(None))).all()


def _compute_digest(session: Session, row: RecordingRow) -> bytes:
    return samples_digest(map(Batch.parse, samples.load(session, row.id)), row.placements)


def _set_digest(session: Session, recording_id: int, digest: bytes) -> None:
    session.exec(update(RecordingRow).filter_by(id=recording_id).values(samples_digest=digest))
