"""Tables of patients, their links, plans, consent, clinicians and medication changes."""

from datetime import date, datetime
from enum import StrEnum
from uuid import UUID, uuid4

from sqlalchemy import JSON, Text
from sqlmodel import Field

from kinetar_server.audit.enums import Channel
from kinetar_server.core.db.tables import (
    NEVER_REUSE_IDS,
    Row,
    enum_check,
    enum_column,
    optional_utc_time,
    serial,
    utc_time,
)


class PatientRow(Row, table=True):
    __tablename__ = "patients"
    __table_args__ = (NEVER_REUSE_IDS,)

    id: int = serial()
    uuid: UUID = Field(default_factory=uuid4, unique=True)
    code: str = Field(unique=True)
    simulated: bool = Field(index=True)
    created_at: datetime = utc_time()
    reviewed_at: datetime | None = optional_utc_time()
    """What came before this needs nobody's attention any more."""
    reviewed_by: int | None = Field(default=None, foreign_key="users.id")


class PatientTokenKind(StrEnum):
    LINK = "link"
    PUSH = "push"
    """Travels in a URL's path, where proxies log it, so it must never open what a link does."""


class PatientTokenRow(Row, table=True):
    __tablename__ = "patient_tokens"
    __table_args__ = (enum_check("kind", PatientTokenKind),)

    digest: bytes = Field(primary_key=True)
    kind: PatientTokenKind = enum_column(PatientTokenKind)
    patient_id: int = Field(foreign_key="patients.id", ondelete="CASCADE", index=True)
    created_at: datetime = utc_time()


class PlanRow(Row, table=True):
    """A patient's newest row holds. The older ones say what was due at their time."""

    __tablename__ = "plans"
    __table_args__ = (NEVER_REUSE_IDS,)

    id: int = serial()
    patient_id: int = Field(foreign_key="patients.id", ondelete="CASCADE", index=True)
    created_at: datetime = utc_time()
    steps: list[dict[str, str]] = Field(sa_type=JSON)
    weekdays: list[int] = Field(sa_type=JSON)
    visits_per_day: int
    show_scores: bool


class ConsentRow(Row, table=True):
    """A patient's newest row holds."""

    __tablename__ = "consents"
    __table_args__ = (NEVER_REUSE_IDS,)

    id: int = serial()
    patient_id: int = Field(foreign_key="patients.id", ondelete="CASCADE", index=True)
    created_at: datetime = utc_time()
    research: bool
    channel: Channel = enum_column(Channel)
    user_id: int | None = Field(foreign_key="users.id")


class AssignmentRow(Row, table=True):
    """Lets a clinician see a patient."""

    __tablename__ = "assignments"

    user_id: int = Field(foreign_key="users.id", ondelete="CASCADE", primary_key=True)
    patient_id: int = Field(
        foreign_key="patients.id", ondelete="CASCADE", primary_key=True, index=True
    )


class MedicationChangeRow(Row, table=True):
    __tablename__ = "medication_changes"
    __table_args__ = (NEVER_REUSE_IDS,)

    id: int = serial()
    uuid: UUID = Field(default_factory=uuid4, unique=True)
    patient_id: int = Field(foreign_key="patients.id", ondelete="CASCADE", index=True)
    user_id: int = Field(foreign_key="users.id")
    created_at: datetime = utc_time()
    day: date
    description: str = Field(sa_type=Text)
