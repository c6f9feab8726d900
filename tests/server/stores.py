"""Queries that set a store up, and look into one."""

from uuid import uuid4

from sqlalchemy import select

from kinetar import Placement, assess
from kinetar_server.store import intake, patients, results
from kinetar_server.store.tables import RecordingRow, Row
from kinetar_server.streaming.batches import Batch
from tests.server.clients import TASK, payloads, take

FIRST_RECORDING = "SELECT payload FROM batches WHERE recording_id = 1 ORDER BY number"
ASSESSED = "SELECT recording_id FROM results ORDER BY 1"


def sql(session, statement: str) -> list[tuple] | None:
    result = session.connection().exec_driver_sql(statement)
    return list(map(tuple, result)) if result.returns_rows else None


def stored(server, query=FIRST_RECORDING) -> list:
    with server.open_database() as database:
        return [value for (value,) in database.read_blocking(sql, query)]


def contents(session) -> dict[str, list[tuple]]:
    """Every row of every table."""
    return {
        name: list(map(tuple, session.exec(select(table).order_by(*table.primary_key))))
        for name, table in Row.metadata.tables.items()
    }


def new_recording(session, *, side=None) -> intake.NewRecording:
    return intake.NewRecording(
        uuid=uuid4(),
        patient_id=patients.add(session, uuid4().hex).id,
        task=TASK,
        side=side,
        placements=[Placement.FOREARM],
        recorded_at=None,
    )


def add_stream(session) -> int:
    return intake.find_or_add_stream(session, new_recording(session))


def add_queued(session, *, side=None) -> int:
    batches = list(map(Batch.parse, payloads()))
    return intake.add_upload(session, new_recording(session, side=side), batches)


def add_analysed(session) -> int:
    job = session.get(RecordingRow, add_queued(session))
    results.settle(session, job, assess(take(), TASK))
    return job.id
