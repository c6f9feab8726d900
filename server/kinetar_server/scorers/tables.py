"""Tables for learned scorers, their model files and the patients that they learnt from."""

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
    """A scorer: the request to train it, the state of its training, and then its model card."""

    __tablename__ = "scorers"
    __table_args__ = (enum_check("state", TrainingState), NEVER_REUSE_IDS)

    id: int = serial()
    uuid: UUID = Field(default_factory=uuid4, unique=True)
    task: str
    rater: str | None
    """The one rater that a personal scorer learns from. None for the clinic's scorer."""
    order: dict[str, Any] = Field(sa_type=JSON)
    created_at: datetime = utc_time()
    state: TrainingState = enum_column(TrainingState)
    progress: float = 0
    stage: str = ""
    """The current stage of the training, or the reason why it failed."""
    card: str | None = Field(default=None, sa_type=Text)
    needs_retraining: bool = False
    activated_at: datetime | None = optional_utc_time()
    """When the scorer was activated.

    For each task and rater, the scorer activated last is in use. Clearing this therefore rolls back
    to the previous one.
    """


class ScorerFileRow(Row, table=True):
    """The model file of a trained scorer."""

    __tablename__ = "scorer_files"

    scorer_id: int = Field(foreign_key="scorers.id", ondelete="CASCADE", primary_key=True)
    content: bytes


class TrainingPatientRow(Row, table=True):
    """A patient that a scorer learnt from, so that withdrawing consent can reach the scorer."""

    __tablename__ = "learnt_from"

    scorer_id: int = Field(foreign_key="scorers.id", ondelete="CASCADE", primary_key=True)
    patient_id: int = Field(
        foreign_key="patients.id", ondelete="CASCADE", primary_key=True, index=True
    )
