"""What the library gives back. Times are seconds from the recording's first sample."""

from dataclasses import dataclass
from typing import Final, Literal

from kinetar.arrays import Floats32
from kinetar.recording import Placement, Side

FRAME_RATE_HZ: Final = 60
METHOD_VERSION = "1"
"""Raised whenever the same samples would give another assessment."""

PhaseName = Literal["rest", "lift", "hold", "movement", "lower"]


@dataclass(frozen=True)
class Span:
    start_s: float
    end_s: float

    @property
    def duration_s(self) -> float:
        return self.end_s - self.start_s


@dataclass(frozen=True)
class Phase(Span):
    name: PhaseName


@dataclass(frozen=True)
class Notice:
    """A warning: a stable code for programs and a sentence for people."""

    code: str
    message: str


@dataclass(frozen=True)
class Spectrum:
    """The root of the power density, summed over the axes. Value `i` is at `i * step_hz`."""

    step_hz: float
    unit: str
    values: tuple[float, ...]


@dataclass(frozen=True, kw_only=True)
class Assessment:
    """A task's score with its evidence. Where `score` is None, `unscored` says why."""

    task: str
    item: str
    side: Side | None
    samples: int
    duration_s: float
    score: int | None
    score_continuous: float | None
    scorer: str
    validation: str
    """How the scorer was validated; to be shown wherever the score is."""
    method_version: str
    unscored: str | None
    unscored_code: str | None = None
    """The same cause for programs, and for pages in other languages."""
    reasons: tuple[str, ...]
    warnings: tuple[Notice, ...]
    phases: tuple[Phase, ...]
    cycles: tuple[Span, ...]
    halts: tuple[Span, ...]
    gaps: tuple[Span, ...]
    """Where samples are missing. A gap is never counted as a halt."""
    measures: dict[str, int | float | None]
    tremors: tuple[Span, ...] = ()
    spectrum: Spectrum | None = None
    """These two are of the tremor tasks."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Animation:
    """Frames for the avatar. Frame `i` is at `(first_frame + i) / FRAME_RATE_HZ` seconds."""

    side: Side
    """The side that moves. Where it is neither given nor detected, the right."""
    joints: tuple[str, ...]
    rotations_xyzw: Floats32
    """Shape (frames, joints, 4): each joint's glTF node rotation, relative to its parent."""
    angle_deg: Floats32
    """Shape (frames,): the task's angle; NaN where samples are missing and the pose is held."""
    measured: tuple[Placement, ...]
    """The segments that a sensor drives. The rest of the body is assumed."""
    first_frame: int = 0

    def __len__(self) -> int:
        return len(self.angle_deg)
