"""Tables of blinded studies: their design, entries, videos, raters and showings."""

from datetime import datetime
from typing import Any
from uuid import UUID, uuid4

from sqlalchemy import JSON, CheckConstraint, Index, Text
from sqlmodel import Field

from kinetar_server.core.db.tables import (
    NEVER_REUSE_IDS,
    Row,
    enum_check,
    enum_column,
    optional_utc_time,
    serial,
    utc_time,
)
from kinetar_server.studies.enums import Medium, StudyState

REPLAY_FORMAT = 2
"""Format 2 adds the pelvis's path, footprints and assumptions. Format 1 is a subset of it."""


class StudyRow(Row, table=True):
    """A study, with its design and the record of its draws."""

    __tablename__ = "studies"
    __table_args__ = (enum_check("state", StudyState), NEVER_REUSE_IDS)

    id: int = serial()
    uuid: UUID = Field(default_factory=uuid4, unique=True)
    title: str
    task: str
    state: StudyState = enum_column(StudyState)
    media: list[str] = Field(sa_type=JSON)
    repeats: int
    criteria: str = Field(sa_type=Text)
    questions: list[str] = Field(sa_type=JSON)
    draws: list[dict[str, Any]] = Field(default_factory=list, sa_type=JSON)
    created_at: datetime = utc_time()
    started_at: datetime | None = optional_utc_time()
    entries_at_start: int | None = None


class StudyMemberRow(Row, table=True):
    """A researcher's membership of a study's team, which lets them run it and see its videos."""

    __tablename__ = "study_members"

    study_id: int = Field(foreign_key="studies.id", ondelete="CASCADE", primary_key=True)
    user_id: int = Field(foreign_key="users.id", ondelete="CASCADE", primary_key=True)


class EntryRow(Row, table=True):
    """A recording in a study. The columns from `score` on are frozen when rating starts."""

    __tablename__ = "study_entries"
    __table_args__ = (
        Index(None, "study_id", "recording_id", unique=True),
        CheckConstraint("score BETWEEN 0 AND 4", name="score"),
        NEVER_REUSE_IDS,
    )

    id: int = serial()
    study_id: int = Field(foreign_key="studies.id", ondelete="CASCADE")
    recording_id: int = Field(foreign_key="recordings.id", ondelete="CASCADE", index=True)
    group_name: str
    video: UUID | None = None
    """The name of its video file."""
    score: int | None = None
    score_continuous: float | None = None
    score_probabilities: list[float] | None = Field(default=None, sa_type=JSON)
    scorer: str | None = None
    method_version: str | None = None


class VideoRow(Row, table=True):
    """A video file that this database has stored. No other file is ever deleted by a sweep."""

    __tablename__ = "videos"

    name: UUID = Field(primary_key=True)
    arriving_since: datetime | None = optional_utc_time()
    """When its upload began, or None once that has ended. A sweep spares a recent upload."""


class ReplayRow(Row, table=True):
    """The avatar's movement as it was when rating started, so that all raters see the same."""

    __tablename__ = "study_replays"

    entry_id: int = Field(foreign_key="study_entries.id", ondelete="CASCADE", primary_key=True)
    format: int
    document: str = Field(sa_type=Text)


class RaterRow(Row, table=True):
    """A rater of one study. Their account is created for that study, and is used for no other."""

    __tablename__ = "study_raters"
    __table_args__ = (NEVER_REUSE_IDS,)

    id: int = serial()
    study_id: int = Field(foreign_key="studies.id", ondelete="CASCADE", index=True)
    user_id: int = Field(foreign_key="users.id", unique=True)
    name: str
    simulated: bool = False
    answers: list[int | None] = Field(default_factory=list, sa_type=JSON)
    comment: str = Field(default="", sa_type=Text)
    finished_at: datetime | None = optional_utc_time()


class ShowingRow(Row, table=True):
    """One recording in one medium, at its place in one rater's order."""

    __tablename__ = "study_showings"
    __table_args__ = (
        enum_check("medium", Medium),
        CheckConstraint("score BETWEEN 0 AND 4", name="score"),
    )

    rater_id: int = Field(foreign_key="study_raters.id", ondelete="CASCADE", primary_key=True)
    position: int = Field(primary_key=True)
    entry_id: int = Field(foreign_key="study_entries.id", ondelete="CASCADE", index=True)
    medium: Medium = enum_column(Medium)
    repeat: bool
    rated_at: datetime | None = optional_utc_time()
    score: int | None = None
    """The rater's score. If `rated_at` is set, null means "cannot rate"."""
