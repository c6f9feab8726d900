"""The queue of recordings to analyse, which is their `state`, and what comes of each."""

from collections.abc import Collection, Sequence

from pydantic import TypeAdapter
from sqlalchemy import ColumnElement
from sqlmodel import Session, col, delete, func, select

from kinetar.fluctuation.rounds import Wear
from kinetar.results import Assessment
from kinetar_server.errors import ErrorCode, ServiceError
from kinetar_server.store import changes
from kinetar_server.store.columns import now
from kinetar_server.store.formats import RESULT_FORMAT, require_format
from kinetar_server.store.tables import ChangeRow, RecordingRow, ResultRow, WearRow
from kinetar_server.vocabulary import DAILY_WEAR, RecordingState
from kinetar_server.wear import measured

_DOCUMENT = TypeAdapter(Assessment)
_IS_QUEUED = col(RecordingRow.state) == RecordingState.QUEUED
# Tasks come before wear. Of each, the oldest of those tried least, so that trouble waits.
_TURNS = (col(RecordingRow.task) == DAILY_WEAR, col(RecordingRow.attempts), col(RecordingRow.id))


def next_queued(session: Session, only_id: int | None = None) -> RecordingRow | None:
    jobs = select(RecordingRow).where(_IS_QUEUED).order_by(*_TURNS).limit(1)
    return session.exec(jobs.where(RecordingRow.id == only_id) if only_id else jobs).first()


def queued(session: Session, most: int) -> Sequence[tuple[int, str]]:
    """The id and task of those that are next."""
    jobs = select(RecordingRow.id, RecordingRow.task).where(_IS_QUEUED)
    return session.exec(jobs.order_by(*_TURNS).limit(most)).all()


def unsettled(session: Session, ids: Collection[int]) -> set[int]:
    states = [state for state in RecordingState if not state.is_settled]
    among = select(RecordingRow.id).where(col(RecordingRow.id).in_(ids))
    return set(session.exec(among.where(col(RecordingRow.state).in_(states))))


def backlog(session: Session) -> tuple[dict[RecordingState, int], float]:
    """How many recordings are in each state, and for how many seconds one has been queued."""
    counts = session.exec(select(RecordingRow.state, func.count()).group_by(RecordingRow.state))
    by_state = {RecordingState(state): count for state, count in counts}
    oldest = session.exec(select(func.min(RecordingRow.received_at)).where(_IS_QUEUED)).one()
    return by_state, (now() - oldest).total_seconds() if oldest else 0.0


def count_attempt(session: Session, job: RecordingRow) -> None:
    if row := _still_queued(session, job):
        row.attempts += 1


def settle(session: Session, job: RecordingRow, outcome: Assessment | Wear | str) -> bool:
    """Stores an assessment, or the cause of a failure. False if the job has been overtaken."""
    row = _still_queued(session, job)
    if row is None:
        return False
    if isinstance(outcome, str):
        row.state, row.failure = RecordingState.FAILED, outcome
        return True
    _keep(session, row, outcome)
    return True


def settled_ids(session: Session, *conditions: ColumnElement[bool]) -> Sequence[int]:
    """Oldest first, since a score is judged against those before it."""
    states = [state for state in RecordingState if state.is_settled]
    chosen = select(RecordingRow.id).where(col(RecordingRow.state).in_(states), *conditions)
    return session.exec(chosen.order_by(col(RecordingRow.recorded_at), col(RecordingRow.id))).all()


def replace(session: Session, job: RecordingRow, outcome: Assessment | Wear) -> bool:
    """In place of a settled recording's result. False if the recording has changed meanwhile."""
    row = session.get(RecordingRow, job.id)
    if not (row and row.state.is_settled and row.revision == job.revision):
        return False
    noticed = select(ChangeRow.created_at).where(ChangeRow.recording_id == row.id)
    noticed_at = session.exec(noticed).first() or row.received_at
    discard(session, row)
    _keep(session, row, outcome)
    if change := session.get(ChangeRow, row.id):
        change.created_at = noticed_at  # What a clinician has reviewed is no news.
    return True


def discard(session: Session, row: RecordingRow) -> None:
    for table in (ResultRow, WearRow):
        session.exec(delete(table).where(col(table.recording_id) == row.id))


def _keep(session: Session, row: RecordingRow, outcome: Assessment | Wear) -> None:
    row.failure = None
    if isinstance(outcome, Wear):
        row.state = RecordingState.KEPT
        measured.keep(session, row.id, outcome)
        return
    row.state = RecordingState.ANALYSED
    session.add(
        ResultRow(
            recording_id=row.id,
            method_version=outcome.method_version,
            scorer=outcome.scorer,
            side=outcome.side,
            score=outcome.score,
            score_continuous=outcome.score_continuous,
            measures=outcome.measures,
            format=RESULT_FORMAT,
            document=_DOCUMENT.dump_json(outcome).decode(),
        )
    )
    changes.judge(session, row)


def is_settled(session: Session, recording_id: int) -> bool:
    return session.get_one(RecordingRow, recording_id).state.is_settled


def find_assessment(session: Session, recording_id: int) -> Assessment | None:
    row = session.get(ResultRow, recording_id)
    if row is None:
        return None
    require_format(row.format, RESULT_FORMAT)
    return _DOCUMENT.validate_json(row.document)


def require_assessment(session: Session, recording_id: int) -> Assessment:
    """The result of a settled recording, or the cause for which it was parked."""
    if assessment := find_assessment(session, recording_id):
        return assessment
    failure = session.get_one(RecordingRow, recording_id).failure
    raise ServiceError(ErrorCode.ANALYSIS_FAILED, f"Stored, but not analysed. {failure}")


def _still_queued(session: Session, job: RecordingRow) -> RecordingRow | None:
    row = session.get(RecordingRow, job.id)
    current = row and row.state is RecordingState.QUEUED and row.revision == job.revision
    return row if current else None
