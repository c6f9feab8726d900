"""Recordings and their animations."""

from datetime import UTC, datetime, timedelta
from typing import Literal
from uuid import UUID

from pydantic import Field, Json, field_validator

from kinetar.readers.options import ReadOptions
from kinetar.readers.summary import Summary
from kinetar.recording import Placement, Side
from kinetar.results import FRAME_RATE_HZ, Assessment
from kinetar_server.limbs import Limb
from kinetar_server.models.ratings import RatingSummary
from kinetar_server.vocabulary import LastDose, Medication, RecordingState, Source
from kinetar_server.wire import Input, LocalTime, Model, PageSize, PatientCode, TimeCursor

_CLOCKS_APART = timedelta(minutes=10)


class RecordingQuery(Input):
    patient: PatientCode | None = None
    state: RecordingState | None = None
    task: str | None = Field(default=None, max_length=64)
    tasks_only: bool = False
    """Without the parts of daily wear."""
    unrated: bool = False
    """Only those that are analysed, and that the caller has not rated."""
    consenting: bool = False
    """Only of patients who consent to research."""
    cursor: TimeCursor | None = None
    limit: PageSize = 50


class RecordingSummary(Model):
    id: UUID
    patient: str
    simulated: bool
    task: str
    """One of the catalogue, or `daily-wear`."""
    side: Side | None
    """As given, or else as detected."""
    placements: list[Placement]
    limb: Limb
    recorded_at: datetime
    """In UTC."""
    utc_offset_min: int | None
    """Of the patient's clock, where it is known."""
    source: Source
    state: RecordingState
    complete: bool
    """False while samples arrive, and where the sender broke off."""
    score: int | None
    """The machine's."""
    ratings: list[RatingSummary]
    """Each person's current one. A patient is given none."""
    failure: str | None
    """Why the state is `failed`."""


class RecordingPage(Model):
    items: list[RecordingSummary]
    next_cursor: str | None


class RecordingDetail(RecordingSummary):
    assessment: Assessment | None
    medication: Medication | None
    last_dose: LastDose | None
    bad_moment: bool
    """These three are of its visit."""


class FilesForm(Input):
    """These fields, and each sensor's files in a field named after its placement."""

    options: Json[dict[Placement, ReadOptions]] = Field(default_factory=dict)
    """By placement, how to read the files."""


class Inspection(Model):
    summary: Summary | None
    problem: str | None
    """Why there is no summary."""
    columns: list[str]
    """The headings of the first table."""


class UploadForm(FilesForm):
    patient: PatientCode
    task: str
    side: Side | None = None
    recorded_at: LocalTime | None = None
    visit: UUID | None = None
    """One of the patient's to join, or a new id to begin one."""

    @field_validator("recorded_at")
    @classmethod
    def _is_past(cls, time: datetime | None) -> datetime | None:
        if time and time > datetime.now(UTC) + _CLOCKS_APART:
            raise ValueError("This time is in the future: check its date")
        return time


class SamplesQuery(Input):
    placement: Placement


class AnimationQuery(Input):
    start_s: float = Field(default=0, ge=0, le=1e6)
    """Of daily wear, which is shown three minutes at a time."""


class ReplayQuery(Input):
    format: Literal["glb", "bvh", "mp4"]


class PackedAnimation(Model):
    """Frame `i` is `i / frame_rate_hz` seconds after the first sample."""

    side: Side
    joints: tuple[str, ...]
    measured: tuple[Placement, ...]
    shows_tremor: bool
    """Whether what is quick in it is tremor, which a viewer may offer to magnify."""
    frame_rate_hz: int = FRAME_RATE_HZ
    frames: int
    rotations_xyzw: str
    """Base64 of little-endian float32, (frames, joints, 4): glTF node rotations."""
    angle_deg: str
    """Base64 of little-endian float32, (frames,): NaN where samples are missing."""
