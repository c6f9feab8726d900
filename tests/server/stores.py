"""Queries that set a store up."""

from uuid import uuid4

from kinetar import Placement, assess
from kinetar_server.store import intake, patients, results
from kinetar_server.store.tables import RecordingRow
from kinetar_server.streaming.batches import Batch
from tests.server.clients import TASK, payloads, take


def sql(session, statement: str) -> list[tuple] | None:
    result = session.connection().exec_driver_sql(statement)
    return list(map(tuple, result)) if result.returns_rows else None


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
