"""Reanalysis of stored recordings. An old result is kept until a new one replaces it."""

from collections.abc import AsyncIterator, Sequence
from dataclasses import dataclass
from uuid import UUID

from sqlmodel import Session, col, select

from kinetar.results import METHOD_VERSION, Assessment
from kinetar_server.core.db.database import Database
from kinetar_server.core.errors import ErrorCode, ServiceError
from kinetar_server.recordings import changes, jobs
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
    database: Database, runner: JobRunner, ids: Sequence[int], *, store_results: bool
) -> AsyncIterator[ReanalysisOutcome]:
    """Analyse finished recordings again.

    The new scores join the baseline of the same patient's other scores in that task, so those are
    checked for a change again at the end.

    Args:
        database: The store.
        runner: Runs each analysis.
        ids: The recordings' ids, oldest first.
        store_results: Whether to store the new results. If false, this is a dry run.

    Yields:
        The outcome for each recording. One that was deleted is skipped, and so is one that changed
        before its new result could be stored.

    Raises:
        ServiceError: With `storage-failed` or `unavailable`, if the store or the worker fails.
    """
    series: set[tuple[int, str]] = set()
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
            series.add((row.patient_id, row.task))
            score = result.score if isinstance(result, Assessment) else None
            yield ReanalysisOutcome(row.uuid, row.task, score_before, score)
    analysed = set(ids)
    for patient_id, task in series if store_results else ():
        for recording_id in await database.read(_current_ids, patient_id, task) - analysed:
            await database.write(changes.refresh_flag, recording_id)


def _current_ids(session: Session, patient_id: int, task: str) -> set[int]:
    """Return the patient's recordings of `task` that the installed method version has assessed."""
    statement = select(RecordingRow.id).filter_by(patient_id=patient_id, task=task).join(ResultRow)
    return set(session.exec(statement.where(col(ResultRow.method_version) == METHOD_VERSION)))


def _with_score(session: Session, recording_id: int) -> tuple[RecordingRow | None, int | None]:
    result = session.get(ResultRow, recording_id)
    return session.get(RecordingRow, recording_id), result.score if result else None
