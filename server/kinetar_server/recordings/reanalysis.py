"""Reanalysis of stored recordings. An old result is kept until a new one replaces it."""

from collections.abc import AsyncIterator, Iterable
from dataclasses import dataclass
from uuid import UUID

from sqlmodel import Session

from kinetar.results import Assessment
from kinetar_server.core.db.database import Database
from kinetar_server.core.errors import ErrorCode, ServiceError
from kinetar_server.recordings import jobs
from kinetar_server.recordings.job_runner import JobRunner
from kinetar_server.recordings.tables import RecordingRow, ResultRow


@dataclass(frozen=True)
class ReanalysisOutcome:
    """The outcome of analysing one recording again.

    Attributes:
        recording: The recording's public id.
        task: The task's name.
        score_before: The score that was stored, if any.
        score: The new score, if any. After an error it equals `score_before`.
        error: Why the analysis failed, or None if it succeeded.
    """

    recording: UUID
    task: str
    score_before: int | None
    score: int | None
    error: str | None = None


async def recompute(
    database: Database, runner: JobRunner, ids: Iterable[int], *, store_results: bool
) -> AsyncIterator[ReanalysisOutcome]:
    """Analyse finished recordings again.

    Args:
        database: The store.
        runner: Runs each analysis.
        ids: The recordings' ids.
        store_results: Whether to store the new results. If false, this is a dry run.

    Yields:
        The outcome for each recording. One that was deleted is skipped, and so is one that changed
        before its new result could be stored.

    Raises:
        ServiceError: With `storage-failed` or `unavailable`, if the store or the worker fails.
    """
    for recording_id in ids:
        row, score_before = await database.read(_with_score, recording_id)
        if row is None:
            continue
        try:
            result = await runner.analyse(row)
        except ServiceError as error:
            if error.code in (ErrorCode.STORAGE_FAILED, ErrorCode.UNAVAILABLE):
                raise
            yield ReanalysisOutcome(row.uuid, row.task, score_before, score_before, error.message)
            continue
        if not store_results or await database.write(
            jobs.replace_result, row, runner.kinds.of(row.task), result
        ):
            score = result.score if isinstance(result, Assessment) else None
            yield ReanalysisOutcome(row.uuid, row.task, score_before, score)


def _with_score(session: Session, recording_id: int) -> tuple[RecordingRow | None, int | None]:
    result = session.get(ResultRow, recording_id)
    return session.get(RecordingRow, recording_id), result.score if result else None
