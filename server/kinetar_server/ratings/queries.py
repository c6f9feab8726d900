"""People's ratings. None is ever overwritten, by a person or by the machine."""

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
    state = session.get_one(RecordingRow, recording_id).state
    if state is not RecordingState.ANALYSED:
        raise ServiceError(
            ErrorCode.CONFLICT, f"This recording is {state}: only an analysed one can be rated."
        )
    mark_outdated(session, recording_id, col(RatingRow.user_id) == user_id)
    row = RatingRow(recording_id=recording_id, user_id=user_id, **dict(new))
    session.add(row)
    return _shown(row, session.get_one(UserRow, user_id).name)


def mark_outdated(session: Session, recording_id: int, *which: ColumnElement[bool]) -> None:
    own = update(RatingRow).where(col(RatingRow.recording_id) == recording_id, *which)
    session.exec(own.values(current=False))


def history(session: Session, recording_id: int, *which: ColumnElement[bool]) -> list[Rating]:
    rows = select(RatingRow, UserRow.name).join(UserRow)
    rows = rows.where(RatingRow.recording_id == recording_id, *which)
    return [
        _shown(row, name) for row, name in session.exec(rows.order_by(col(RatingRow.id).desc()))
    ]


def current(session: Session, *which: ColumnElement[bool]) -> dict[int, list[RatingSummary]]:
    """By recording. `which` are conditions on `RecordingRow` and `RatingRow`."""
    rows = select(RatingRow.recording_id, UserRow.name, RatingRow.score)
    rows = rows.join_from(RatingRow, UserRow).join_from(RatingRow, RecordingRow)
    found = defaultdict(list)
    for recording_id, name, score in session.exec(rows.where(col(RatingRow.current), *which)):
        found[recording_id].append(RatingSummary(rater=name, score=score))
    return found


def is_unrated_by(user_id: int) -> ColumnElement[bool]:
    """A condition on `RecordingRow`."""
    own = select(RatingRow.id).filter_by(user_id=user_id, current=True)
    rated = own.where(RatingRow.recording_id == RecordingRow.id).exists()
    return (col(RecordingRow.state) == RecordingState.ANALYSED) & ~rated


def _shown(row: RatingRow, author: str) -> Rating:
    return Rating.model_validate(row.model_dump() | {"rater": author})
