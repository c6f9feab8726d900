"""Raw samples, kept in the very batches that brought them."""

from collections.abc import Mapping, Sequence
from itertools import chain

from sqlmodel import Session, col, func, select

from kinetar.recording import Placement
from kinetar_server.core.db.formats import require_format
from kinetar_server.recordings.batches import Batch
from kinetar_server.recordings.tables import BatchRow, PushRow, RecordingRow
from kinetar_server.recordings.work import StoredRecording

SAMPLES_FORMAT = 1
PUSHED_FORMAT = 2


def load_recording(session: Session, row: RecordingRow) -> StoredRecording:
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
    )


_ROWS_PER_STATEMENT = 500


def append(session: Session, batches: Mapping[int, Sequence[Batch]]) -> None:
    """Adds the batches of any number of recordings, given by id.

    A batch that is there is left: a sender may resume on one node while another still writes.
    Rows share a statement, because `executemany` competes for the GIL anew with each.
    """
    rows = [
        (recording_id, batch.number, batch.samples, batch.payload)
        for recording_id, run in batches.items()
        for batch in run
    ]
    connection = session.connection()
    mark = "?" if connection.dialect.paramstyle == "qmark" else "%s"
    row_marks = f"({SAMPLES_FORMAT:d}, {mark}, {mark}, {mark}, {mark})"
    for start in range(0, len(rows), _ROWS_PER_STATEMENT):
        some = rows[start : start + _ROWS_PER_STATEMENT]
        connection.exec_driver_sql(
            "INSERT INTO batches (format, recording_id, number, samples, payload) "
            f"VALUES {', '.join([row_marks] * len(some))} ON CONFLICT DO NOTHING",
            tuple(chain.from_iterable(some)),
        )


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
