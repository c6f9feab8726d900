"""Tables for the results of daily wear, and for the dose times and motor totals entered with it."""

from datetime import date, datetime
from uuid import UUID, uuid4

from sqlalchemy import JSON, CheckConstraint, Text
from sqlmodel import Field

from kinetar_server.core.db.tables import NEVER_REUSE_IDS, Row, serial, utc_time


class WearRow(Row, table=True):
    """The measured rounds of one part of daily wear."""

    __tablename__ = "wear_results"

    recording_id: int = Field(foreign_key="recordings.id", ondelete="CASCADE", primary_key=True)
    method_version: str
    format: int
    document: str = Field(sa_type=Text)
    """The rounds, as the JSON of a `StoredRounds`."""
    features: bytes
    """The rounds' features as `.npz`, so that training and grading need not read the samples."""


class DoseTimesRow(Row, table=True):
    """One entry of a patient's dose times.

    If several entries apply to a day, the one with the latest `day` wins, and among those the one
    that was entered last.
    """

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
    """A total score of Part III of the MDS-UPDRS, from an examination at the time `at`."""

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
    utc_offset_min: int | None
    """The offset that was assumed for `at`. It gives back the time of day that was entered."""
    total: int
    state: str | None
