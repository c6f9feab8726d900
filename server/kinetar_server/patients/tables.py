"""Tables of patients, their links, plans, consent, clinicians and medication changes."""

from datetime import date, datetime
from enum import StrEnum
from uuid import UUID, uuid4

from sqlalchemy import JSON, PrimaryKeyConstraint, Text, false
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
    """A patient, who is known only by a code."""

    __tablename__ = "patients"
    __table_args__ = (NEVER_REUSE_IDS,)

    id: int = serial()
    uuid: UUID = Field(default_factory=uuid4, unique=True)
    """The secret key of the patient's pseudonyms."""
    code: str = Field(unique=True)
    simulated: bool = Field(index=True)
    created_at: datetime = utc_time()
    reviewed_at: datetime | None = optional_utc_time()
    """The time up to which the patient's data has been reviewed, and so needs no more attention."""
    reviewed_by: int | None = Field(default=None, foreign_key="users.id")


class PatientTokenKind(StrEnum):
    """What a patient's token is for: their page's link, or their push URL."""

    LINK = "link"
    PUSH = "push"
    """This token is in a URL's path, which proxies log, so it must never grant what a link does."""


class PatientTokenRow(Row, table=True):
    """A patient's token, stored as its digest."""

    __tablename__ = "patient_tokens"
    __table_args__ = (enum_check("kind", PatientTokenKind),)

    digest: bytes = Field(primary_key=True)
    kind: PatientTokenKind = enum_column(PatientTokenKind)
    patient_id: int = Field(foreign_key="patients.id", ondelete="CASCADE", index=True)
    created_at: datetime = utc_time()
    linked_since: datetime | None = optional_utc_time()
    """If the token replaced another, since when the patient has had a link without a break."""


class RevokedPushTokenRow(Row, table=True):
    """A revoked push token. It grants nothing, and tells the clinic whose app still uses it."""

    __tablename__ = "revoked_push_tokens"

    digest: bytes = Field(primary_key=True)
    patient_id: int = Field(foreign_key="patients.id", ondelete="CASCADE", index=True)
    refused_at: datetime | None = optional_utc_time()
    """When a push with this token was last refused, to within a minute."""


class PlanRow(Row, table=True):
    """A version of a patient's plan. The newest applies, and older ones show what was due then."""

    __tablename__ = "plans"
    __table_args__ = (NEVER_REUSE_IDS,)

    id: int = serial()
    patient_id: int = Field(foreign_key="patients.id", ondelete="CASCADE", index=True)
    created_at: datetime = utc_time()
    steps: list[dict[str, str]] = Field(sa_type=JSON)
    weekdays: list[int] = Field(sa_type=JSON)
    visits_per_day: int
    show_scores: bool
    sensors: list[dict[str, str]] = Field(
        default_factory=list, sa_type=JSON, sa_column_kwargs={"server_default": "[]"}
    )
    standing_allowed: bool = Field(default=False, sa_column_kwargs={"server_default": false()})
    height_m: float | None = None


class ConsentRow(Row, table=True):
    """An answer about research consent. A patient's newest answer applies."""

    __tablename__ = "consents"
    __table_args__ = (NEVER_REUSE_IDS,)

    id: int = serial()
    patient_id: int = Field(foreign_key="patients.id", ondelete="CASCADE", index=True)
    created_at: datetime = utc_time()
    research: bool
    channel: Channel = enum_column(Channel)
    user_id: int | None = Field(foreign_key="users.id")


class CameraAgreementRow(Row, table=True):
    """A patient's own answer about the use of their phone's camera. The newest applies."""

    __tablename__ = "camera_agreements"
    __table_args__ = (NEVER_REUSE_IDS,)

    id: int = serial()
    patient_id: int = Field(foreign_key="patients.id", ondelete="CASCADE", index=True)
    created_at: datetime = utc_time()
    agreed: bool


class ErasureKind(StrEnum):
    """What an erasure removed: a patient, one recording, or a patient's consent or agreement."""

    PATIENT = "patient"
    RECORDING = "recording"
    CONSENT = "consent"
    CAMERA_AGREEMENT = "camera-agreement"


class ErasureRow(Row, table=True):
    """An entry of the record of erasures. It identifies nobody, and is never deleted."""

    __tablename__ = "erasures"
    __table_args__ = (PrimaryKeyConstraint("digest", "at"),)

    digest: str
    """Names what was erased. `erasure_record.digest` computes it."""
    at: datetime = utc_time()
    kind: ErasureKind = enum_column(ErasureKind)


class AssignmentRow(Row, table=True):
    """The assignment of a patient to a clinician, which lets the clinician see the patient."""

    __tablename__ = "assignments"

    user_id: int = Field(foreign_key="users.id", ondelete="CASCADE", primary_key=True)
    patient_id: int = Field(
        foreign_key="patients.id", ondelete="CASCADE", primary_key=True, index=True
    )


class MedicationChangeRow(Row, table=True):
    """A change in a patient's medication from `day` on, recorded by the user `user_id`."""

    __tablename__ = "medication_changes"
    __table_args__ = (NEVER_REUSE_IDS,)

    id: int = serial()
    uuid: UUID = Field(default_factory=uuid4, unique=True)
    patient_id: int = Field(foreign_key="patients.id", ondelete="CASCADE", index=True)
    user_id: int = Field(foreign_key="users.id")
    created_at: datetime = utc_time()
    day: date
    description: str = Field(sa_type=Text)
