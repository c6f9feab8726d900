"""Queries that prepare or inspect a store."""

from uuid import uuid4

from sqlalchemy import select

from kinetar import Placement, assess
from kinetar_server.app.store import METADATA
from kinetar_server.patients import queries as patients
from kinetar_server.recordings import intake, jobs
from kinetar_server.recordings.batches import Batch
from kinetar_server.recordings.kinds import SCORED_TASK
from kinetar_server.recordings.tables import RecordingRow
from kinetar_server.streaming import queries as streams
from tests.server.clients import TASK, payloads, sample_recording

FIRST_RECORDING = "SELECT payload FROM batches WHERE recording_id = 1 ORDER BY number"
ASSESSED = "SELECT recording_id FROM results ORDER BY 1"


def sql(session, statement: str) -> list[tuple] | None:
    result = session.connection().exec_driver_sql(statement)
    return list(map(tuple, result)) if result.returns_rows else None


def stored(server, query=FIRST_RECORDING) -> list:
    with server.open_database() as database:
        return [value for (value,) in database.read_blocking(sql, query)]


def contents(session) -> dict[str, list[tuple]]:
    """Return every row of every table."""
    return {
        name: list(map(tuple, session.exec(select(table).order_by(*table.primary_key))))
        for name, table in METADATA.tables.items()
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
    return streams.find_or_add_stream(session, new_recording(session))


def add_queued(session, *, side=None) -> int:
    batches = list(map(Batch.parse, payloads()))
    return intake.add_upload(session, new_recording(session, side=side), batches)


def add_analysed(session) -> int:
    job = session.get(RecordingRow, add_queued(session))
    jobs.complete(session, job, SCORED_TASK, assess(sample_recording(), TASK))
    return job.id
