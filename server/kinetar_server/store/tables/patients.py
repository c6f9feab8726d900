"""Patients, and what is kept about each apart from recordings."""

from datetime import date, datetime
from enum import StrEnum
from uuid import UUID, uuid4

from sqlalchemy import JSON, Index, Text
from sqlmodel import Field

from kinetar_server.store.columns import choice, one_of, optional_utc_time, serial, utc_time
from kinetar_server.store.tables.base import FRESH_IDS, Row
from kinetar_server.vocabulary import (
    Channel,
    LastDose,
    Medication,
)


class PatientRow(Row, table=True):
    __tablename__ = "patients"
    __table_args__ = (FRESH_IDS,)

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
    __table_args__ = (one_of("kind", PatientTokenKind),)

    digest: bytes = Field(primary_key=True)
    kind: PatientTokenKind = choice(PatientTokenKind)
    patient_id: int = Field(foreign_key="patients.id", ondelete="CASCADE", index=True)
    created_at: datetime = utc_time()


class PlanRow(Row, table=True):
    """A patient's newest row holds. The older ones say what was due at their time."""

    __tablename__ = "plans"
    __table_args__ = (FRESH_IDS,)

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
    __table_args__ = (FRESH_IDS,)

    id: int = serial()
    patient_id: int = Field(foreign_key="patients.id", ondelete="CASCADE", index=True)
    created_at: datetime = utc_time()
    research: bool
    channel: Channel = choice(Channel)
    user_id: int | None = Field(foreign_key="users.id")


class VisitRow(Row, table=True):
    __tablename__ = "visits"
    __table_args__ = (
        one_of("medication", Medication),
        one_of("last_dose", LastDose),
        Index(None, "patient_id", "started_at"),
        Index(None, "patient_id", "flagged_at"),
        Index(None, "patient_id", "unable_at"),
        FRESH_IDS,
    )

    id: int = serial()
    uuid: UUID = Field(unique=True)
    patient_id: int = Field(foreign_key="patients.id", ondelete="CASCADE")
    started_at: datetime = utc_time()
    utc_offset_min: int | None
    day: date = Field(index=True)
    """On the patient's clock."""
    received_at: datetime = utc_time()
    flagged_at: datetime | None = optional_utc_time()
    """When the server learnt that it is a bad moment."""
    medication: Medication | None = choice(Medication)
    last_dose: LastDose | None = choice(LastDose)
    not_done: list[dict[str, str]] = Field(default_factory=list, sa_type=JSON)
    unable_at: datetime | None = optional_utc_time()
    """When the server last learnt of a step that was not done."""
    finished: bool = False

    @property
    def bad_moment(self) -> bool:
        return self.flagged_at is not None


class AssignmentRow(Row, table=True):
    """Lets a clinician see a patient."""

    __tablename__ = "assignments"

    user_id: int = Field(foreign_key="users.id", ondelete="CASCADE", primary_key=True)
    patient_id: int = Field(
        foreign_key="patients.id", ondelete="CASCADE", primary_key=True, index=True
    )


class MedicationChangeRow(Row, table=True):
    __tablename__ = "medication_changes"
    __table_args__ = (FRESH_IDS,)

    id: int = serial()
    uuid: UUID = Field(default_factory=uuid4, unique=True)
    patient_id: int = Field(foreign_key="patients.id", ondelete="CASCADE", index=True)
    user_id: int = Field(foreign_key="users.id")
    created_at: datetime = utc_time()
    day: date
    description: str = Field(sa_type=Text)
