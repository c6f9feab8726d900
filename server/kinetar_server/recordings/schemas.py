"""Queries, bodies and responses of the recording routes."""

from pydantic import Field

from kinetar.recording import Placement, Side
from kinetar.results import FRAME_RATE_HZ
from kinetar_server.core.schemas import Input, LocalTime, Model
from kinetar_server.patients.schemas import Step
from kinetar_server.recordings.enums import LastDose, Medication


class SamplesQuery(Input):
    placement: Placement


class AnimationQuery(Input):
    start_s: float = Field(default=0, ge=0, le=1e6)
    """Of daily wear, which is shown three minutes at a time."""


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


class VisitReport(Input):
    """The whole visit so far. It is sent again after every change."""

    started_at: LocalTime
    bad_moment: bool
    medication: Medication | None
    last_dose: LastDose | None
    not_done: list[Step] = Field(max_length=32)
    """The steps of which the patient said "I could not do this"."""
    finished: bool
