"""Patients, their links, plans and consent."""

from datetime import UTC, date, datetime, timedelta
from typing import Annotated, Self
from uuid import UUID

from pydantic import Field, model_validator

from kinetar.recording import Side
from kinetar.tasks import TASKS
from kinetar_server.accounts.names import NAME_PATTERN
from kinetar_server.accounts.schemas import UserName
from kinetar_server.audit.enums import Channel
from kinetar_server.core.schemas import Input, LocalTime, Model, RequiredText

PatientCode = Annotated[str, Field(pattern=NAME_PATTERN)]


_LONGEST_NOTICE = timedelta(days=120)


class NewPatient(Input):
    code: PatientCode


class PatientLinks(Model):
    """Shown once: the server keeps only the tokens' hashes."""

    code: str
    link: str
    push_url: str


class IssuedLinks(PatientLinks):
    link_qr: list[str]
    """The link as a QR code: rows of `0` and `1` for light and dark, without a border."""


class Step(Input):
    task: str = Field(max_length=64)
    side: Side


class Plan(Input):
    """What the patient's page asks for."""

    steps: list[Step] = Field(min_length=1, max_length=32)
    weekdays: list[Annotated[int, Field(ge=1, le=7)]] = Field(max_length=7)
    """From 1 for Monday to 7 for Sunday, on the patient's clock."""
    visits_per_day: int = Field(ge=1, le=8)
    show_scores: bool

    @model_validator(mode="after")
    def _can_be_followed(self) -> Self:
        sensed = [task.name for task in TASKS.values() if task.phone]
        if any(step.task not in sensed for step in self.steps):
            raise ValueError(f"A phone cannot do one of these tasks: use {', '.join(sensed)}")
        if len(set(self.steps)) < len(self.steps) or len(set(self.weekdays)) < len(self.weekdays):
            raise ValueError("A step or a weekday comes twice: name each once")
        return self


class ConsentAnswer(Input):
    research: bool
    """Whether recordings may be used for research and for training scorers."""

    @property
    def audit_detail(self) -> str:
        return "given" if self.research else "refused"


class Consent(Model):
    research: bool
    answered_at: datetime
    channel: Channel
    """`patient-link` where the patient answered, and otherwise how the clinic recorded it."""
    recorded_by: str | None


class Team(Input):
    clinicians: list[UserName] = Field(max_length=200)


class NewMedicationChange(Input):
    day: date = Field(ge=date(1950, 1, 1))
    """The first on which it applies."""
    description: RequiredText

    @model_validator(mode="after")
    def _is_near(self) -> Self:
        if self.day > datetime.now(UTC).date() + _LONGEST_NOTICE:
            raise ValueError(f"The day is over {_LONGEST_NOTICE.days} days ahead: check its year")
        return self


class MedicationChange(Model):
    id: UUID
    day: date
    description: str
    recorded_by: str


class Review(Input):
    as_of: LocalTime
    """That of the patient as they were seen, so that nothing which came since is passed over."""


class PatientName(Model):
    code: str
    simulated: bool


class PatientNames(Model):
    items: list[PatientName]


class PatientProfile(PatientName):
    """The columns of `PatientRow` that the clinic sees.

    Each field is filled from the column of the same name. It then appears in the patient list, on
    the patient's page and in the patient's export.
    """

    created_at: datetime


class Erasure(Model):
    patient_number: int
    """Stands for the patient in the audit log from now on."""
    recordings: int
