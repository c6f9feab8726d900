"""Queries of people's ratings. A rating is never overwritten, by a person or by a scorer."""

from collections import defaultdict

from sqlalchemy import ColumnElement
from sqlmodel import Session, col, select, update

from kinetar_server.accounts.tables import UserRow
from kinetar_server.core.errors import ErrorCode, ServiceError
from kinetar_server.ratings.schemas import NewRating, Rating, RatingSummary
from kinetar_server.ratings.tables import RatingRow
from kinetar_server.recordings.enums import RecordingState
from kinetar_server.recordings.tables import RecordingRow


def add(session: Session, recording_id: int, user_id: int, new: NewRating) -> Rating:
    """Store and return a rating, and mark the user's earlier ratings of the recording as outdated.

    Args:
        session: The open transaction.
        recording_id: The recording's id.
        user_id: The id of the user who rates it.
        new: The rating.

    Raises:
        ServiceError: With `conflict`, if the recording is not analysed.
    """
    state = session.get_one(RecordingRow, recording_id).state
    if state is not RecordingState.ANALYSED:
        raise ServiceError(
            ErrorCode.CONFLICT, f"This recording is {state}: only an analysed one can be rated."
        )
    mark_outdated(session, recording_id, col(RatingRow.user_id) == user_id)
    row = RatingRow(recording_id=recording_id, user_id=user_id, **dict(new))
    session.add(row)
    return _to_rating(row, session.get_one(UserRow, user_id).name)


def mark_outdated(session: Session, recording_id: int, *conditions: ColumnElement[bool]) -> None:
    """Mark the ratings of the recording `recording_id` that meet `conditions` as not current."""
    statement = update(RatingRow).where(col(RatingRow.recording_id) == recording_id, *conditions)
    session.exec(statement.values(current=False))


def history(session: Session, recording_id: int, *conditions: ColumnElement[bool]) -> list[Rating]:
    """Return the ratings of the recording `recording_id` that meet `conditions`, newest first."""
    rows = select(RatingRow, UserRow.name).join(UserRow)
    rows = rows.where(RatingRow.recording_id == recording_id, *conditions)
    return [
        _to_rating(row, name) for row, name in session.exec(rows.order_by(col(RatingRow.id).desc()))
    ]


def current(session: Session, *conditions: ColumnElement[bool]) -> dict[int, list[RatingSummary]]:
    """Return the current ratings, by recording id.

    Args:
        session: The open transaction.
        *conditions: SQL conditions on `RecordingRow` and `RatingRow`.

    Returns:
        A `defaultdict`, so a recording without ratings has an empty list.
    """
    rows = select(RatingRow.recording_id, UserRow.name, RatingRow.score)
    rows = rows.join_from(RatingRow, UserRow).join_from(RatingRow, RecordingRow)
    by_recording = defaultdict(list)
    for recording_id, name, score in session.exec(rows.where(col(RatingRow.current), *conditions)):
        by_recording[recording_id].append(RatingSummary(rater=name, score=score))
    return by_recording


def is_unrated_by(user_id: int) -> ColumnElement[bool]:
    """Return the SQL condition on `RecordingRow`: analysed, with no current rating by `user_id`."""
    user_ratings = select(RatingRow.id).filter_by(user_id=user_id, current=True)
    rated = user_ratings.where(RatingRow.recording_id == RecordingRow.id).exists()
    return (col(RecordingRow.state) == RecordingState.ANALYSED) & ~rated


def _to_rating(row: RatingRow, author: str) -> Rating:
    return Rating.model_validate(row.model_dump() | {"rater": author})
