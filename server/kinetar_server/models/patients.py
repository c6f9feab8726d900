"""Patients, their links, plans and consent."""

from datetime import datetime
from typing import Annotated, Self

from pydantic import Field, model_validator

from kinetar.recording import Side
from kinetar.tasks import TASKS
from kinetar_server.wire import Input, Model, PageSize, PatientCode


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


class Consent(Model):
    research: bool
    answered_at: datetime


class PatientSummary(Model):
    code: str
    simulated: bool
    created_at: datetime


class PatientDetail(PatientSummary):
    plan: Plan
    consent: Consent | None
    link_issued_at: datetime | None
    """Null while no link works."""


class PatientQuery(Input):
    cursor: PatientCode | None = None
    limit: PageSize = 200


class PatientPage(Model):
    items: list[PatientSummary]
    next_cursor: str | None
