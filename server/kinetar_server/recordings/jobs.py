"""Queries of the analysis queue, which consists of the recordings in the state `list_queued`."""

from collections.abc import Collection, Sequence
from typing import Any, TypeVar

from sqlalchemy import ColumnElement, SQLColumnExpression
from sqlmodel import Session, col, func, select

from kinetar_server.core.clock import now
from kinetar_server.recordings import changes
from kinetar_server.recordings.enums import RecordingState
from kinetar_server.recordings.kinds import RecordingKind, RecordingKinds
from kinetar_server.recordings.queries import is_scored
from kinetar_server.recordings.tables import RecordingRow

Result = TypeVar("Result")

_IS_QUEUED = col(RecordingRow.state) == RecordingState.QUEUED


def next_queued(
    session: Session, kinds: RecordingKinds, only_id: int | None = None
) -> RecordingRow | None:
    """Return the recording to analyse next, or None if none is queued.

    Args:
        session: The transaction.
        kinds: The recording kinds, which determine the order.
        only_id: The id of the only recording to consider, if any.
    """
    jobs = select(RecordingRow).where(_IS_QUEUED).order_by(*_priority(kinds)).limit(1)
    return session.exec(jobs.where(RecordingRow.id == only_id) if only_id else jobs).first()


def list_queued(session: Session, kinds: RecordingKinds, limit: int) -> Sequence[tuple[int, str]]:
    """Return the id and task of the next `limit` queued recordings, in the queue's order."""
    jobs = select(RecordingRow.id, RecordingRow.task).where(_IS_QUEUED)
    return session.exec(jobs.order_by(*_priority(kinds)).limit(limit)).all()


def unfinished_ids(session: Session, ids: Collection[int]) -> set[int]:
    """Return those of the recording `ids` that are still receiving or queued."""
    states = [state for state in RecordingState if not state.is_finished]
    statement = select(RecordingRow.id).where(col(RecordingRow.id).in_(ids))
    return set(session.exec(statement.where(col(RecordingRow.state).in_(states))))


def backlog(session: Session) -> tuple[dict[RecordingState, int], float]:
    """Return the count of recordings in each state, and the queue's longest wait in seconds."""
    counts = session.exec(select(RecordingRow.state, func.count()).group_by(RecordingRow.state))
    by_state = {RecordingState(state): count for state, count in counts}
    oldest = session.exec(select(func.min(RecordingRow.received_at)).where(_IS_QUEUED)).one()
    return by_state, (now() - oldest).total_seconds() if oldest else 0.0


def count_attempt(session: Session, job: RecordingRow) -> None:
    """Count an attempt to analyse the recording `job`, unless it has changed meanwhile."""
    if row := _still_queued(session, job):
        row.attempts += 1


def complete(
    session: Session, job: RecordingRow, kind: RecordingKind[Result], result: Result
) -> bool:
    """Store the result of a job, and take the recording off the queue.

    Args:
        session: The transaction.
        job: The recording, as it was when its analysis began.
        kind: The recording's kind.
        result: What the kind's `analyse` returned.

    Returns:
        False, with nothing stored, if the recording has changed or was deleted meanwhile.
    """
    if row := _still_queued(session, job):
        _store_result(session, row, kind, result)
    return row is not None


def fail(session: Session, job: RecordingRow, cause: str) -> bool:
    """Mark the recording `job` as failed for `cause`. Return False if it has changed meanwhile."""
    if row := _still_queued(session, job):
        row.state, row.failure = RecordingState.FAILED, cause
    return row is not None


def finished_ids(session: Session, *conditions: ColumnElement[bool]) -> Sequence[int]:
    """Return the ids of the finished recordings that meet all `conditions` on `RecordingRow`.

    The oldest comes first, because change detection compares a score with those before it.
    """
    states = [state for state in RecordingState if state.is_finished]
    statement = select(RecordingRow.id).where(col(RecordingRow.state).in_(states), *conditions)
    return session.exec(
        statement.order_by(col(RecordingRow.recorded_at), col(RecordingRow.id))
    ).all()


def replace_result(
    session: Session, job: RecordingRow, kind: RecordingKind[Result], result: Result
) -> bool:
    """Replace the result of a finished recording.

    Args:
        session: The transaction.
        job: The recording, as it was when its analysis began.
        kind: The recording's kind.
        result: What the kind's `analyse` returned.

    Returns:
        False, with nothing stored, if the recording has changed or was deleted meanwhile.
    """
    row = session.get(RecordingRow, job.id)
    if not (row and row.state.is_finished and row.revision == job.revision):
        return False
    flagged_at = changes.find_flag_time(session, row)
    kind.discard_result(session, row.id)
    _store_result(session, row, kind, result)
    changes.backdate_flag(session, row, flagged_at)
    return True


def is_finished(session: Session, recording_id: int) -> bool:
    """Return whether the recording `recording_id` is neither receiving nor queued."""
    return session.get_one(RecordingRow, recording_id).state.is_finished


def _still_queued(session: Session, job: RecordingRow) -> RecordingRow | None:
    """Return the current row of `job`, or None unless the same revision is still queued."""
    row = session.get(RecordingRow, job.id)
    is_current = row and row.state is RecordingState.QUEUED and row.revision == job.revision
    return row if is_current else None


def _store_result(
    session: Session, row: RecordingRow, kind: RecordingKind[Result], result: Result
) -> None:
    row.state, row.failure = kind.final_state, None
    kind.store_result(session, row, result)


def _priority(kinds: RecordingKinds) -> tuple[SQLColumnExpression[Any], ...]:
    """Return the queue's order: scored tasks first, then the fewest attempts, then the oldest.

    Ordering by attempts keeps a recording that causes trouble from holding up the others.
    """
    return ~is_scored(kinds), col(RecordingRow.attempts), col(RecordingRow.id)
