"""Request and response bodies. They validate, and the OpenAPI document is made from them."""

from datetime import datetime
from typing import Annotated
from uuid import UUID

from pydantic import ConfigDict, Field

from kinetar.recording import Placement, Side
from kinetar.results import FRAME_RATE_HZ, Assessment, Notice
from kinetar.tasks import Task
from kinetar_server.errors import ErrorCode
from kinetar_server.vocabulary import NAME_PATTERN, RecordingState, Role, Source
from kinetar_server.wire import LocalTime, Model

PatientCode = Annotated[str, Field(pattern=NAME_PATTERN)]
PageSize = Annotated[int, Field(ge=1, le=1000)]


class _Input(Model):
    model_config = ConfigDict(extra="forbid")  # A misspelt filter must not pass for no filter.


class Problem(Model):
    code: ErrorCode
    message: str


class Health(Model):
    status: str = "ok"


class Site(Model):
    version: str
    set_up: bool
    """Whether any account exists."""
    demo: bool
    notices: list[Notice]


class TaskList(Model):
    items: list[Task]


class Credentials(_Input):
    name: str = Field(max_length=64)
    password: str = Field(max_length=1024, repr=False)


class SignInToken(_Input):
    token: str = Field(max_length=200, repr=False)
    """What follows `#sign-in=` in the link."""


class Account(Model):
    name: str
    role: Role


class NewPatient(_Input):
    code: PatientCode


class PatientLinks(Model):
    """Shown once: the server keeps only the tokens' hashes."""

    code: str
    link: str
    push_url: str


class PatientSummary(Model):
    code: str
    simulated: bool
    created_at: datetime


class PatientQuery(_Input):
    cursor: PatientCode | None = None
    limit: PageSize = 200


class PatientPage(Model):
    items: list[PatientSummary]
    next_cursor: str | None


class RecordingQuery(_Input):
    patient: PatientCode | None = None
    state: RecordingState | None = None
    cursor: str | None = Field(default=None, pattern=r"^-?[0-9]{1,16}_[0-9]{1,18}$")
    limit: PageSize = 50


class RecordingSummary(Model):
    id: UUID
    patient: str
    simulated: bool
    task: str
    side: Side | None
    """As given, or else as detected."""
    placements: list[Placement]
    recorded_at: datetime
    """In UTC."""
    utc_offset_min: int | None
    """Of the patient's clock, where it is known."""
    source: Source
    state: RecordingState
    complete: bool
    """False while samples arrive, and where the sender broke off."""
    score: int | None
    failure: str | None
    """Why the state is `failed`."""


class RecordingPage(Model):
    items: list[RecordingSummary]
    next_cursor: str | None


class RecordingDetail(RecordingSummary):
    assessment: Assessment | None


class UploadForm(_Input):
    """These fields, and one file for each sensor in a field named after its placement."""

    patient: PatientCode
    task: str
    side: Side | None = None
    recorded_at: LocalTime | None = None


class PackedAnimation(Model):
    """Frame `i` is `i / frame_rate_hz` seconds after the first sample."""

    side: Side
    joints: tuple[str, ...]
    measured: tuple[Placement, ...]
    frame_rate_hz: int = FRAME_RATE_HZ
    frames: int
    rotations_xyzw: str
    """Base64 of little-endian float32, (frames, joints, 4): glTF node rotations."""
    angle_deg: str
    """Base64 of little-endian float32, (frames,): NaN where samples are missing."""
