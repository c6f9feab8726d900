"""Storage of raw samples, in the same batches in which they arrived."""

from collections.abc import Mapping, Sequence
from itertools import chain

from sqlmodel import Session, col, func, select

from kinetar.recording import Placement
from kinetar_server.core.db.formats import require_format
from kinetar_server.recordings.batches import Batch
from kinetar_server.recordings.enums import Source
from kinetar_server.recordings.tables import BatchRow, PushRow, RecordingRow
from kinetar_server.recordings.work import StoredRecording

# The values of `BatchRow.format`, for the layouts of `batches.py` and `pushed_readings.py`.
SAMPLES_FORMAT = 1
PUSHED_FORMAT = 2


def load_recording(session: Session, row: RecordingRow) -> StoredRecording:
    """Return all that a worker process needs to analyse or animate the recording `row`."""
    push = session.get(PushRow, row.id)
    return StoredRecording(
        task=row.task,
        side=row.side,
        placements=[Placement(name) for name in row.placements],
        caveats=row.caveats,
        complete=row.complete,
        payloads=load(session, row.id, PUSHED_FORMAT if push else SAMPLES_FORMAT),
        pushed=push is not None,
        signs=push.signs if push else None,
        phone_in_palm=_is_phone_in_palm(row),
        height_m=row.height_m,
        support=row.support,
    )


def _is_phone_in_palm(row: RecordingRow) -> bool:
    """Return whether the patient's page recorded `row` in the hand, and so prescribed the grip.

    The page is the sender that streams within a visit: `kinetar relay` names no visit, and pushes
    and uploads are not streams. docs/protocol.md tells other senders what naming a visit implies.
    """
    is_from_page = row.source is Source.STREAM and row.visit_id is not None
    return is_from_page and row.placements == [Placement.HAND]


_ROWS_PER_STATEMENT = 500


def append(session: Session, batches: Mapping[int, Sequence[Batch]]) -> None:
    """Insert `batches`, which maps the ids of any number of recordings to their new batches.

    A batch that is already stored is skipped, because a sender may resume on one node while another
    node is still writing. Many rows share one statement, because `executemany` would have to
    reacquire the GIL for each row.
    """
    rows = [
        (recording_id, batch.number, batch.samples, batch.payload)
        for recording_id, recording_batches in batches.items()
        for batch in recording_batches
    ]
    connection = session.connection()
    placeholder = "?" if connection.dialect.paramstyle == "qmark" else "%s"
    row_placeholders = (
        f"({SAMPLES_FORMAT:d}, {placeholder}, {placeholder}, {placeholder}, {placeholder})"
    )
    for start in range(0, len(rows), _ROWS_PER_STATEMENT):
        chunk = rows[start : start + _ROWS_PER_STATEMENT]
        connection.exec_driver_sql(
            "INSERT INTO batches (format, recording_id, number, samples, payload) "
            f"VALUES {', '.join([row_placeholders] * len(chunk))} ON CONFLICT DO NOTHING",
            tuple(chain.from_iterable(chunk)),
        )


def count(session: Session, recording_id: int) -> tuple[int, int]:
    """Return the numbers of stored batches and samples of the recording `recording_id`."""
    totals = select(func.count(), func.coalesce(func.sum(BatchRow.samples), 0))
    batches, samples = session.exec(totals.where(BatchRow.recording_id == recording_id)).one()
    return batches, samples


def load(session: Session, recording_id: int, expected_format: int = SAMPLES_FORMAT) -> list[bytes]:
    """Return the payloads of the recording `recording_id`, ordered by batch number.

    Raises:
        ServiceError: If a batch is not stored in `expected_format`.
    """
    rows = session.exec(
        select(BatchRow.format, BatchRow.payload)
        .where(BatchRow.recording_id == recording_id)
        .order_by(col(BatchRow.number))
    ).all()
    for found in {found for found, _ in rows}:
        require_format(found, expected_format)
    return [payload for _, payload in rows]
