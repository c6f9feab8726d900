"""Recomputes stored recordings. A result stays until its successor is there."""

from collections.abc import AsyncIterator, Iterable
from dataclasses import dataclass
from uuid import UUID

from sqlmodel import Session

from kinetar.results import Assessment
from kinetar_server.errors import ErrorCode, ServiceError
from kinetar_server.jobs.analyst import Analyst
from kinetar_server.store import results
from kinetar_server.store.database import Database
from kinetar_server.store.tables import RecordingRow, ResultRow


@dataclass(frozen=True)
class Recomputed:
    recording: UUID
    task: str
    score_before: int | None
    score: int | None
    error: str | None = None


async def recompute(
    database: Database, analyst: Analyst, ids: Iterable[int], *, keep: bool
) -> AsyncIterator[Recomputed]:
    for recording_id in ids:
        row, before = await database.read(_with_score, recording_id)
        if row is None:
            continue
        try:
            outcome = await analyst.outcome(row)
        except ServiceError as error:
            if error.code in (ErrorCode.STORAGE_FAILED, ErrorCode.UNAVAILABLE):
                raise
            yield Recomputed(row.uuid, row.task, before, before, error.message)
            continue
        if not keep or await database.write(results.replace, row, outcome):
            score = outcome.score if isinstance(outcome, Assessment) else None
            yield Recomputed(row.uuid, row.task, before, score)


def _with_score(session: Session, recording_id: int) -> tuple[RecordingRow | None, int | None]:
    result = session.get(ResultRow, recording_id)
    return session.get(RecordingRow, recording_id), result.score if result else None
