"""Raw samples, kept in the very batches that brought them."""

from collections.abc import Mapping, Sequence

from sqlalchemy import insert
from sqlmodel import Session, col, func, select

from kinetar_server.store.formats import SAMPLES_FORMAT, require_format
from kinetar_server.store.tables import BatchRow
from kinetar_server.streaming.batches import Batch


def append(session: Session, batches: Mapping[int, Sequence[Batch]]) -> None:
    """Adds the batches of any number of recordings, given by id, in one statement."""
    rows = [
        {
            "recording_id": recording_id,
            "number": batch.number,
            "samples": batch.samples,
            "format": SAMPLES_FORMAT,
            "payload": batch.payload,
        }
        for recording_id, run in batches.items()
        for batch in run
    ]
    session.connection().execute(insert(BatchRow), rows)


def count(session: Session, recording_id: int) -> tuple[int, int]:
    """How many batches and how many samples are stored."""
    totals = select(func.count(), func.coalesce(func.sum(BatchRow.samples), 0))
    batches, samples = session.exec(totals.where(BatchRow.recording_id == recording_id)).one()
    return batches, samples


def load(session: Session, recording_id: int, expected_format: int = SAMPLES_FORMAT) -> list[bytes]:
    rows = session.exec(
        select(BatchRow.format, BatchRow.payload)
        .where(BatchRow.recording_id == recording_id)
        .order_by(col(BatchRow.number))
    ).all()
    for found in {found for found, _ in rows}:
        require_format(found, expected_format)
    return [payload for _, payload in rows]
