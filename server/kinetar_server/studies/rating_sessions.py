"""A rater's progress through a study.

A rater has access only to the current showing and the previous one.
"""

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
    """A showing, with the study entry and the recording that it shows."""

    showing: ShowingRow
    entry: EntryRow
    recording: RecordingRow


def describe(session: Session, user_id: int) -> Sitting:
    """Return the progress of the rater whose account is `user_id`.

    Raises:
        ServiceError: With `not-found`, if the user is not a rater of an open study.
    """
    rater, study = _require_rater(session, user_id)
    rated, unrated = _showings(session, rater)
    simulated = select(EntryRow.id).join(RecordingRow).join(PatientRow)
    simulated = simulated.where(EntryRow.study_id == study.id, col(PatientRow.simulated))
    previous = rated[-1] if rated and not rater.finished_at else None
    return Sitting(
        task=study.task,
        criteria=study.criteria,
        questions=study.questions,
        simulated=session.exec(simulated).first() is not None,
        open=study.state is StudyState.RATING,
        rated=len(rated),
        total=len(rated) + len(unrated),
        current=_describe_showing(session, unrated[0]) if unrated else None,
        previous=previous
        and RatedShowing(**dict(_describe_showing(session, previous)), score=previous.score),
        finished=rater.finished_at is not None,
    )


def find_showing(
    session: Session, user_id: int, position: int, medium: Medium | None = None
) -> ShowingRows:
    """Return a rater's current or previous showing.

    Args:
        session: The transaction.
        user_id: The rater's account.
        position: The showing's position in the rater's order, counted from 1.
        medium: The medium that the showing has to have, or None for any.

    Raises:
        ServiceError: With `not-found`, if neither showing matches, or the rater has finished.
    """
    rater, _ = _require_rater(session, user_id)
    rated, unrated = _showings(session, rater)
    for showing in [] if rater.finished_at else rated[-1:] + unrated[:1]:
        if showing.position == position and medium in (None, showing.medium):
            entry = session.get_one(EntryRow, showing.entry_id)
            return ShowingRows(showing, entry, session.get_one(RecordingRow, entry.recording_id))
    raise ServiceError(
        ErrorCode.NOT_FOUND, "This is not the one that you are at: reload the page to go on."
    )


def replay_json(session: Session, entry_id: int) -> str:
    """Return the frozen `Replay` of the entry `entry_id`, as JSON."""
    row = session.get_one(ReplayRow, entry_id)
    if row.format != 1:
        require_format(row.format, REPLAY_FORMAT)
    return row.document


def rate(session: Session, user_id: int, position: int, score: int | None) -> Sitting:
    """Store the rating of a showing, and return the rater's progress.

    Args:
        session: The transaction.
        user_id: The rater's account.
        position: The position of the rater's current or previous showing.
        score: A score from 0 to 4, or None for "cannot rate".
    """
    showing = find_showing(session, user_id, position).showing
    showing.score, showing.rated_at = score, now()
    return describe(session, user_id)


def finish(session: Session, user_id: int, questionnaire: Answers) -> Sitting:
    """Store the closing `questionnaire` of the rater `user_id`, and return their progress.

    Raises:
        ServiceError: With `conflict`, if rating has not started or a showing is unrated. With
            `bad-request`, if there is not one answer per question.
    """
    rater, study = _require_rater(session, user_id)
    if study.state is not StudyState.RATING or _showings(session, rater)[1]:
        raise ServiceError(ErrorCode.CONFLICT, "The questionnaire comes last: rate them all first.")
    if len(questionnaire.answers) != len(study.questions):
        raise ServiceError(
            ErrorCode.BAD_REQUEST, f"Give {len(study.questions)} answers, with null to skip one."
        )
    rater.answers, rater.comment, rater.finished_at = (
        questionnaire.answers,
        questionnaire.comment,
        now(),
    )
    return describe(session, user_id)


def _require_rater(session: Session, user_id: int) -> tuple[RaterRow, StudyRow]:
    rows = select(RaterRow, StudyRow).join(StudyRow).where(RaterRow.user_id == user_id)
    if found := session.exec(rows.where(StudyRow.state != StudyState.CLOSED)).first():
        return found
    raise ServiceError(ErrorCode.NOT_FOUND, "You rate in no open study: use your study's link.")


def _showings(session: Session, rater: RaterRow) -> tuple[list[ShowingRow], list[ShowingRow]]:
    """Return the rater's rated showings and their unrated ones, each in order."""
    statement = select(ShowingRow).where(ShowingRow.rater_id == rater.id)
    rows = session.exec(statement.order_by(col(ShowingRow.position))).all()
    return [row for row in rows if row.rated_at], [row for row in rows if not row.rated_at]


def _describe_showing(session: Session, showing: ShowingRow) -> Showing:
    recording_id = session.get_one(EntryRow, showing.entry_id).recording_id
    result = session.get(ResultRow, recording_id)
    support = session.get_one(RecordingRow, recording_id).support
    return Showing(
        position=showing.position,
        medium=showing.medium,
        side=result.side if result else None,
        support=support if showing.medium == Medium.AVATAR else None,
    )
