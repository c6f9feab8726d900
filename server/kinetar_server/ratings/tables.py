"""What people make of recordings."""

from datetime import datetime
from uuid import UUID, uuid4

from sqlalchemy import CheckConstraint, Index, Text
from sqlmodel import Field

from kinetar_server.core.db.tables import NEVER_REUSE_IDS, Row, serial, utc_time


class RatingRow(Row, table=True):
    """A new rating is a new row: the earlier ones stay as its history."""

    __tablename__ = "ratings"
    __table_args__ = (CheckConstraint("score BETWEEN 0 AND 4", name="score"), NEVER_REUSE_IDS)

    id: int = serial()
    recording_id: int = Field(foreign_key="recordings.id", ondelete="CASCADE", index=True)
    user_id: int = Field(foreign_key="users.id")
    created_at: datetime = utc_time()
    score: int | None
    """Null for "cannot rate"."""
    note: str = Field(sa_type=Text)
    machine_hidden: bool
    current: bool = True
    """Until its author rates again, or more samples change the recording."""


class ClipRow(Row, table=True):
    """Lets a rater see one recording, under an id that tells nothing about it."""

    __tablename__ = "clips"
    __table_args__ = (Index(None, "recording_id", "user_id", unique=True),)

    uuid: UUID = Field(default_factory=uuid4, primary_key=True)
    recording_id: int = Field(foreign_key="recordings.id", ondelete="CASCADE")
    user_id: int = Field(foreign_key="users.id", ondelete="CASCADE", index=True)
