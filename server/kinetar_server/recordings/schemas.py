"""Queries, bodies and responses of the recording routes."""

from enum import StrEnum

from pydantic import Field

from kinetar.recording import Placement, Side
from kinetar.results import FRAME_RATE_HZ, AssumedShare, Footprint, HeadingSource
from kinetar_server.core.schemas import Input, LocalTime, Model
from kinetar_server.patients.schemas import Step
from kinetar_server.recordings.enums import LastDose, Medication


class SamplesQuery(Input):
    """The sensor whose samples to download."""

    placement: Placement


class AnimationQuery(Input):
    """The part of a recording to animate."""

    start_s: float = Field(default=0, ge=0, le=1e6)
    """The second at which to start, for daily wear, which is shown three minutes at a time."""


class PackedAnimation(Model):
    """The avatar's movement. Frame `i` is `i / frame_rate_hz` seconds after the first sample."""

    side: Side
    joints: tuple[str, ...]
    measured: tuple[Placement, ...]
    aligned_by: HeadingSource | None = None
    """What aligned the headings of several sensors: `both` means each for a part of the time."""
    shows_tremor: bool
    """Whether its fast component is tremor, which a viewer may offer to magnify."""
    frame_rate_hz: int = FRAME_RATE_HZ
    frames: int
    rotations_xyzw: str
    """Base64 of little-endian float32, (frames, joints, 4): glTF node rotations."""
    angle_deg: str
    """Base64 of little-endian float32, (frames,): NaN where samples are missing."""
    root_m: str | None = None
    """Base64 of little-endian float32, (frames, 3): the pelvis's glTF translation, if it moves."""
    footprints: tuple[Footprint, ...] = ()
    assumptions: tuple[str, ...] = ()
    """Sentences that say what in the movement was assumed, besides the unmeasured segments."""
    assumed_step_lengths: AssumedShare = "none"
    """How many of the steps have a length that is assumed, or rests on an assumed body size."""


class ReanalysisProgress(Model):
    """How far a request to recompute a patient's outdated results has come."""

    running: bool
    """Whether the request is waiting or being carried out."""
    total: int
    recomputed: int
    changed: int
    """How many of the recomputed recordings got a different score, or gained or lost one."""
    failed: int
    """How many recordings could not be analysed again. They keep their old results."""
    last_error: str | None


class Reanalysis(Model):
    """Whether a patient has results from another version of the analysis than the installed one."""

    method_version: str
    """The installed version."""
    outdated: int
    """How many recordings, including parts of daily wear, have a result from another version."""
    progress: ReanalysisProgress | None
    """The latest request to recompute them, if there was one."""


class SkipReason(StrEnum):
    """Why a standing task, or one with the camera or with body-worn sensors, was left out."""

    DECLINED = "declined"
    """The patient has not agreed to the camera."""
    BLOCKED = "blocked"
    """The browser denied the page the camera."""
    NO_CAMERA = "no-camera"
    BUSY = "busy"
    """The camera did not start, or gave no pictures."""
    NO_TRACKER = "no-tracker"
    """The hand tracker could not be downloaded or run."""
    SLOW = "slow"
    DARK = "dark"
    NOT_IN_VIEW = "not-in-view"
    """The hand was not seen alone, whole and large enough."""
    NO_BLUETOOTH = "no-bluetooth"
    """The task needs a body-worn sensor, and the browser's Bluetooth is missing or off."""
    NO_SENSOR = "no-sensor"
    """The task needs a body-worn sensor, and none was connected and in place."""
    NOT_SAFE = "not-safe"
    """The patient did not feel able to stand and walk safely at that time."""
    BAD_MOMENT = "bad-moment"
    """A standing task was not offered, because the patient had just reported a bad moment."""


class SkippedStep(Step):
    """A step that was left out for a reason that says nothing about the patient's ability."""

    reason: SkipReason


class VisitReport(Input):
    """The patient's answers in a visit so far. The whole report is sent after every change."""

    started_at: LocalTime
    bad_moment: bool
    """Whether the patient reports feeling worse than usual."""
    medication: Medication | None
    last_dose: LastDose | None
    not_done: list[Step] = Field(max_length=32)
    """The steps for which the patient answered "I could not do this"."""
    skipped: list[SkippedStep] = Field(default_factory=list, max_length=32)
    finished: bool
