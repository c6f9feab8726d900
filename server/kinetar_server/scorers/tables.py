"""Learned scorers."""

from datetime import datetime
from typing import Any
from uuid import UUID, uuid4

from sqlalchemy import JSON, Text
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
from kinetar_server.scorers.enums import TrainingState


class ScorerRow(Row, table=True):
    """The order to train one, and then its card."""

    __tablename__ = "scorers"
    __table_args__ = (enum_check("state", TrainingState), NEVER_REUSE_IDS)

    id: int = serial()
    uuid: UUID = Field(default_factory=uuid4, unique=True)
    task: str
    rater: str | None
    """Whose ratings alone it learns from. The clinic's has none."""
    order: dict[str, Any] = Field(sa_type=JSON)
    created_at: datetime = utc_time()
    state: TrainingState = enum_column(TrainingState)
    progress: float = 0
    stage: str = ""
    """What is being done, or why it failed."""
    card: str | None = Field(default=None, sa_type=Text)
    needs_retraining: bool = False
    activated_at: datetime | None = optional_utc_time()
    """The newest of a task and rater is in use, so clearing this rolls back to the one before."""


class ScorerFileRow(Row, table=True):
    __tablename__ = "scorer_files"

    scorer_id: int = Field(foreign_key="scorers.id", ondelete="CASCADE", primary_key=True)
    content: bytes


class TrainingPatientRow(Row, table=True):
    __tablename__ = "learnt_from"

    scorer_id: int = Field(foreign_key="scorers.id", ondelete="CASCADE", primary_key=True)
    patient_id: int = Field(
        foreign_key="patients.id", ondelete="CASCADE", primary_key=True, index=True
    )
