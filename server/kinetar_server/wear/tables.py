"""What is measured in daily wear, and what the clinic notes beside it."""

from datetime import date, datetime
from uuid import UUID, uuid4

from sqlalchemy import JSON, CheckConstraint, Text
from sqlmodel import Field

from kinetar_server.core.db.tables import NEVER_REUSE_IDS, Row, serial, utc_time


class WearRow(Row, table=True):
    __tablename__ = "wear_results"

    recording_id: int = Field(foreign_key="recordings.id", ondelete="CASCADE", primary_key=True)
    method_version: str
    format: int
    document: str = Field(sa_type=Text)
    features: bytes
    """Kept, so that a model can be trained or applied without the samples."""


class DoseTimesRow(Row, table=True):
    """Of those that hold for a day, the one from the latest day does, and then the newest."""

    __tablename__ = "dose_times"
    __table_args__ = (NEVER_REUSE_IDS,)

    id: int = serial()
    patient_id: int = Field(foreign_key="patients.id", ondelete="CASCADE", index=True)
    user_id: int = Field(foreign_key="users.id")
    created_at: datetime = utc_time()
    day: date
    only_that_day: bool
    times: list[str] = Field(sa_type=JSON)


class MotorTotalRow(Row, table=True):
    __tablename__ = "motor_totals"
    __table_args__ = (
        CheckConstraint("total BETWEEN 0 AND 132", name="total"),
        CheckConstraint("state IN ('on', 'off')", name="state"),
        NEVER_REUSE_IDS,
    )

    id: int = serial()
    uuid: UUID = Field(default_factory=uuid4, unique=True)
    patient_id: int = Field(foreign_key="patients.id", ondelete="CASCADE", index=True)
    user_id: int = Field(foreign_key="users.id")
    created_at: datetime = utc_time()
    at: datetime = utc_time()
    total: int
    state: str | None
