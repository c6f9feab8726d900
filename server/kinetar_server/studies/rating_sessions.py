"""A rater's way through a study. They reach only the present showing and the one before."""

from dataclasses import dataclass

from sqlmodel import Session, col, select

from kinetar_server.core.clock import now
from kinetar_server.core.db.formats import require_format
from kinetar_server.core.errors import ErrorCode, ServiceError
from kinetar_server.patients.tables import PatientRow
from kinetar_server.recordings.tables import RecordingRow, ResultRow
from kinetar_server.studies.enums import Medium, StudyState
from kinetar_server.studies.schemas import Answers, RatedShowing, Showing, Sitting
from kinetar_server.studies.tables import (
    REPLAY_FORMAT,
    EntryRow,
    RaterRow,
    ReplayRow,
    ShowingRow,
    StudyRow,
)


@dataclass(frozen=True)
class ShowingRows:
    showing: ShowingRow
    entry: EntryRow
    recording: RecordingRow


def describe(session: Session, user_id: int) -> Sitting:
    rater, study = _rater(session, user_id)
    done, waiting = _showings(session, rater)
    simulated = select(EntryRow.id).join(RecordingRow).join(PatientRow)
    simulated = simulated.where(EntryRow.study_id == study.id, col(PatientRow.simulated))
    previous = done[-1] if done and not rater.finished_at else None
    return Sitting(
        task=study.task,
        criteria=study.criteria,
        questions=study.questions,
        simulated=session.exec(simulated).first() is not None,
        open=study.state is StudyState.RATING,
        rated=len(done),
        total=len(done) + len(waiting),
        current=_shown(session, waiting[0]) if waiting else None,
        previous=previous and RatedShowing(**dict(_shown(session, previous)), score=previous.score),
        finished=rater.finished_at is not None,
    )


def find_showing(
    session: Session, user_id: int, position: int, medium: Medium | None = None
) -> ShowingRows:
    rater, _ = _rater(session, user_id)
    done, waiting = _showings(session, rater)
    for showing in [] if rater.finished_at else done[-1:] + waiting[:1]:
        if showing.position == position and medium in (None, showing.medium):
            entry = session.get_one(EntryRow, showing.entry_id)
            return ShowingRows(showing, entry, session.get_one(RecordingRow, entry.recording_id))
    raise ServiceError(
        ErrorCode.NOT_FOUND, "This is not the one that you are at: reload the page to go on."
    )


def replay_of(session: Session, entry_id: int) -> str:
    """A `Replay`, as JSON."""
    row = session.get_one(ReplayRow, entry_id)
    require_format(row.format, REPLAY_FORMAT)
    return row.document


def rate(session: Session, user_id: int, position: int, score: int | None) -> Sitting:
    showing = find_showing(session, user_id, position).showing
    showing.score, showing.rated_at = score, now()
    return describe(session, user_id)


def finish(session: Session, user_id: int, given: Answers) -> Sitting:
    rater, study = _rater(session, user_id)
    if study.state is not StudyState.RATING or _showings(session, rater)[1]:
        raise ServiceError(ErrorCode.CONFLICT, "The questionnaire comes last: rate them all first.")
    if len(given.answers) != len(study.questions):
        raise ServiceError(
            ErrorCode.BAD_REQUEST, f"Give {len(study.questions)} answers, with null to skip one."
        )
    rater.answers, rater.comment, rater.finished_at = given.answers, given.comment, now()
    return describe(session, user_id)


def _rater(session: Session, user_id: int) -> tuple[RaterRow, StudyRow]:
    rows = select(RaterRow, StudyRow).join(StudyRow).where(RaterRow.user_id == user_id)
    if found := session.exec(rows.where(StudyRow.state != StudyState.CLOSED)).first():
        return found
    raise ServiceError(ErrorCode.NOT_FOUND, "You rate in no open study: use your study's link.")


def _showings(session: Session, rater: RaterRow) -> tuple[list[ShowingRow], list[ShowingRow]]:
    """Those rated, and those to come."""
    own = select(ShowingRow).where(ShowingRow.rater_id == rater.id)
    rows = session.exec(own.order_by(col(ShowingRow.position))).all()
    return [row for row in rows if row.rated_at], [row for row in rows if not row.rated_at]


def _shown(session: Session, showing: ShowingRow) -> Showing:
    recording_id = session.get_one(EntryRow, showing.entry_id).recording_id
    result = session.get(ResultRow, recording_id)
    return Showing(
        position=showing.position, medium=showing.medium, side=result.side if result else None
    )
