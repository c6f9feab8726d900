"""Request and response models for patients, their links, plans, consent and medication changes."""

from datetime import UTC, date, datetime, timedelta
from typing import Annotated, Self
from uuid import UUID

from pydantic import ConfigDict, Field, model_validator

from kinetar.recording import HEIGHT_RANGE_M, Side
from kinetar.tasks import TASKS
from kinetar_server.accounts.schemas import UserName
from kinetar_server.audit.enums import Channel
from kinetar_server.core.schemas import Input, LocalTime, Model, RequiredText
from kinetar_server.patients.enums import SensorModel, WornPlacement

PatientCode = UserName
HeightM = Annotated[float, Field(ge=HEIGHT_RANGE_M[0], le=HEIGHT_RANGE_M[1])]


_MAX_TIME_AHEAD = timedelta(days=120)


class NewPatient(Input):
    """The code of a patient to add."""

    code: PatientCode


class PatientLinks(Model):
    """A patient's link and push URL. They are shown once, as the server keeps only hashes."""

    code: str
    link: str
    push_url: str


class IssuedLinks(PatientLinks):
    """A patient's new link and push URL. They are shown once, as the server keeps only hashes."""

    link_qr: list[str]
    """The link as a QR code: rows of `0` and `1` for light and dark, without a border."""


class Step(Input):
    """One task of a plan, on one side of the body."""

    task: str = Field(max_length=64)
    side: Side
    """A standing task is done once, with the whole body, and its recording has no side. There, this
    only chooses the ankle for a sensor, if the task needs one and the plan has none on an ankle."""


class WornSensor(Input):
    """A Bluetooth sensor that a patient has, and where they usually wear it."""

    model: SensorModel
    placement: WornPlacement


class Plan(Input):
    """The tasks that the patient's page asks for, and how often."""

    # A plan is both sent and received, and the OpenAPI document has one schema for both.
    model_config = ConfigDict(json_schema_serialization_defaults_required=False)

    steps: list[Step] = Field(min_length=1, max_length=32)
    weekdays: list[Annotated[int, Field(ge=1, le=7)]] = Field(max_length=7)
    """The days on which visits are due, from 1 (Monday) to 7 (Sunday), in the patient's time."""
    visits_per_day: int = Field(ge=1, le=8)
    show_scores: bool
    sensors: list[WornSensor] = Field(default=[], max_length=4)
    """The patient's body-worn sensors. A task uses them instead of the phone's own, if it can."""
    standing_allowed: bool = False
    """Whether a clinician judges the standing tasks safe for this patient to do at home."""
    height_m: HeightM | None = None
    """The patient's height, from which the standing tasks estimate speed and stride length."""

    @model_validator(mode="after")
    def _check_steps_and_weekdays(self) -> Self:
        possible = [
            task.name
            for task in TASKS.values()
            if task.phone or task.camera or (task.worn and self.sensors)
        ]
        for step in self.steps:
            if step.task in TASKS and step.task not in possible:
                raise ValueError(f"A phone cannot do {step.task} alone: add a sensor to the plan")
            if step.task not in possible:
                raise ValueError(f"A phone cannot do one of these tasks: use {', '.join(possible)}")
        if len(set(self.steps)) < len(self.steps) or len(set(self.weekdays)) < len(self.weekdays):
            raise ValueError("A step or a weekday comes twice: name each once")
        return self

    @model_validator(mode="after")
    def _check_standing_tasks(self) -> Self:
        standing = [step.task for step in self.steps if TASKS[step.task].standing]
        if standing and not self.standing_allowed:
            raise ValueError(f"{standing[0]} is a standing task: allow those, if they are safe")
        if len(set(standing)) < len(standing):
            raise ValueError("A standing task is done with the whole body: name it once")
        return self

    @model_validator(mode="after")
    def _check_sensors(self) -> Self:
        if len({sensor.placement for sensor in self.sensors}) < len(self.sensors):
            raise ValueError("Two sensors have the same placement: give each its own")
        return self


class ConsentAnswer(Input):
    """An answer to the question of research consent."""

    research: bool
    """Whether recordings may be used for research and for training scorers."""

    @property
    def audit_detail(self) -> str:
        """The answer as the audit log records it."""
        return "given" if self.research else "refused"


class Consent(Model):
    """A recorded answer to the question of research consent."""

    research: bool
    answered_at: datetime
    channel: Channel
    """`patient-link` if the patient answered, and otherwise how the clinic recorded the answer."""
    recorded_by: str | None


class CameraAnswer(Input):
    """A patient's answer to whether their page may use the phone's camera."""

    agreed: bool


class CameraAgreement(Model):
    """A recorded answer to whether the patient's page may use the phone's camera."""

    agreed: bool
    answered_at: datetime


class Team(Input):
    """The user names of all clinicians who are to be assigned to a patient."""

    clinicians: list[UserName] = Field(max_length=200)


class NewMedicationChange(Input):
    """A medication change to record."""

    day: date = Field(ge=date(1950, 1, 1))
    """The first day on which the change applies."""
    description: RequiredText

    @model_validator(mode="after")
    def _check_day_not_far_ahead(self) -> Self:
        if self.day > datetime.now(UTC).date() + _MAX_TIME_AHEAD:
            raise ValueError(f"The day is over {_MAX_TIME_AHEAD.days} days ahead: check its year")
        return self


class MedicationChange(Model):
    """A recorded change in a patient's medication."""

    id: UUID
    day: date
    description: str
    recorded_by: str


class Review(Input):
    """A statement that a patient's data has been reviewed."""

    as_of: LocalTime
    """The `as_of` that came with the reviewed data. Anything newer still counts as unreviewed."""


class PatientName(Model):
    """A patient's code, and whether the patient is simulated."""

    code: str
    simulated: bool


class PatientNames(Model):
    """The patients whom the caller may see, in alphabetical order."""

    items: list[PatientName]


class PatientProfile(PatientName):
    """The columns of `PatientRow` that the clinic sees.

    Each field is filled from the column of the same name. It then appears in the patient list, on
    the patient's page and in the patient's export.
    """

    created_at: datetime


class Erasure(Model):
    """The result of erasing a patient."""

    patient_number: int
    """The number that stands for the erased patient in the audit log."""
    recordings: int
    """The number of recordings that were erased."""
