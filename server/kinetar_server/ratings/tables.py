"""Tables of people's ratings, and of raters' clips."""

from datetime import datetime
from uuid import UUID, uuid4

from sqlalchemy import CheckConstraint, Index, Text
from sqlmodel import Field

from kinetar_server.core.db.tables import NEVER_REUSE_IDS, Row, serial, utc_time


class RatingRow(Row, table=True):
    """A person's rating of a recording. Rating again adds a row, and keeps the old as history."""

    __tablename__ = "ratings"
    __table_args__ = (CheckConstraint("score BETWEEN 0 AND 4", name="score"), NEVER_REUSE_IDS)

    id: int = serial()
    recording_id: int = Field(foreign_key="recordings.id", ondelete="CASCADE", index=True)
    user_id: int = Field(foreign_key="users.id")
    created_at: datetime = utc_time()
    score: int | None
    """The score from 0 to 4, or None for "cannot rate"."""
    note: str = Field(sa_type=Text)
    machine_hidden: bool
    current: bool = True
    """True until the author rates again, or more samples change the recording."""


class ClipRow(Row, table=True):
    """The assignment of a recording to a rater, under a random id that reveals nothing about it."""

    __tablename__ = "clips"
    __table_args__ = (Index(None, "recording_id", "user_id", unique=True),)

    uuid: UUID = Field(default_factory=uuid4, primary_key=True)
    recording_id: int = Field(foreign_key="recordings.id", ondelete="CASCADE")
    user_id: int = Field(foreign_key="users.id", ondelete="CASCADE", index=True)
