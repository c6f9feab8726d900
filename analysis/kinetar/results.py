"""The results that the library returns. Times are seconds from the recording's first sample."""

from dataclasses import dataclass, replace
from typing import Final, Literal

from kinetar.arrays import Floats32
from kinetar.recording import Placement, Side

FRAME_RATE_HZ: Final = 60
METHOD_VERSION = "2"
"""The version of the analysis. Raise it whenever the same samples give another assessment."""

PhaseName = Literal["rest", "lift", "hold", "movement", "lower"]
EventKind = Literal["rise", "walk", "step", "turn", "freeze", "sit"]
HeadingSource = Literal["magnetometer", "movement", "both"]
AssumedShare = Literal["none", "some", "all"]


@dataclass(frozen=True)
class Span:
    """An interval of time, in seconds from the recording's first sample."""

    start_s: float
    end_s: float

    @property
    def duration_s(self) -> float:
        """The length of the interval in seconds."""
        return self.end_s - self.start_s


@dataclass(frozen=True)
class Phase(Span):
    """A named part of a task. One `movement` phase spans all repetitions, halts included."""

    name: PhaseName


@dataclass(frozen=True)
class Event(Span):
    """Something that happened in a standing task. A step starts at its heel contact."""

    kind: EventKind
    side: Side | None = None
    """The foot of a step or the direction of a turn, where the sensors show it."""


@dataclass(frozen=True)
class Notice:
    """A warning: a stable code for programs and a sentence for people."""

    code: str
    message: str


@dataclass(frozen=True)
class Spectrum:
    """An amplitude spectral density over all axes. Value `i` is at `i * step_hz`."""

    step_hz: float
    unit: str
    values: tuple[float, ...]


@dataclass(frozen=True, kw_only=True)
class Assessment:
    """A task's score with its evidence. Where `score` is None, `unscored` says why."""

    task: str
    item: str
    """The number of the task's item in the MDS-UPDRS."""
    side: Side | None
    """The side that was given or detected. It is None where the data does not show it."""
    samples: int
    """The number of samples that were received, from all sensors."""
    duration_s: float
    score: int | None
    """From 0 (normal) to 4 (severe)."""
    score_continuous: float | None
    """The score before rounding."""
    scorer: str
    """`rules`, or the name of a trained scorer."""
    validation: str
    """How the scorer was validated. Show this wherever the score is shown."""
    method_version: str
    unscored: str | None
    """Why there is no score, as a sentence."""
    unscored_code: str | None = None
    """A stable code for the same cause, for programs and for pages in other languages."""
    reasons: tuple[str, ...]
    """The findings behind the score, the most severe first."""
    warnings: tuple[Notice, ...]
    phases: tuple[Phase, ...]
    cycles: tuple[Span, ...]
    halts: tuple[Span, ...]
    gaps: tuple[Span, ...]
    """Where samples are missing. A gap is never counted as a halt."""
    measures: dict[str, int | float | None]
    """The task's measures by key. Each key ends in its unit, and None means not measurable."""
    tremors: tuple[Span, ...] = ()
    """When tremor was present. Only the tremor tasks fill this in."""
    spectrum: Spectrum | None = None
    """The spectrum of the movement. Only the tremor tasks fill this in."""
    score_probabilities: tuple[float, ...] | None = None
    """The chances that a clinician gives 0 to 4. It is None where no rated data supports them."""
    events: tuple[Event, ...] = ()
    """What happened, in the order of `start_s`. Only the standing tasks fill this in."""


def without_score(result: Assessment, cause: Notice) -> Assessment:
    """Return `result` with its score withheld because of `cause`. The measures stay."""
    return replace(
        result,
        score=None,
        score_continuous=None,
        score_probabilities=None,
        reasons=(),
        unscored=cause.message,
        unscored_code=cause.code,
    )


@dataclass(frozen=True, kw_only=True)
class Footprint(Span):
    """Where and for how long one of the avatar's feet stands on the floor, in glTF's world."""

    side: Side
    x_m: float
    z_m: float
    """With `x_m`, the point on the floor below the ankle."""
    heading_deg: float
    """The direction of the toes: 0 along +z, and 90 along +x."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Animation:
    """Frames for the avatar. Frame `i` is at `(first_frame + i) / FRAME_RATE_HZ` seconds."""

    side: Side
    """The side that moves. Where it is neither given nor detected, the right."""
    joints: tuple[str, ...]
    """The names of the avatar's joints that move. All others stay in the seated pose."""
    rotations_xyzw: Floats32
    """Shape (frames, joints, 4): each joint's glTF node rotation, relative to its parent."""
    angle_deg: Floats32
    """Shape (frames,): the task's angle; NaN where samples are missing and the pose is held."""
    measured: tuple[Placement, ...]
    """The segments that a sensor drives. The rest of the body is assumed."""
    first_frame: int = 0
    """The number of the first frame, which is above 0 for a part of a live stream."""
    aligned_by: HeadingSource | None = None
    """What aligned the sensors' headings in a replay: `both` means each for a part of the time.
    It is None where no two sensors had to be aligned."""
    root_m: Floats32 | None = None
    """Shape (frames, 3): the glTF translation of the joint `pelvis`, or None if it stays seated.
    Wherever it is within 1 cm of its height in the seated pose, a stool belongs under it."""
    footprints: tuple[Footprint, ...] = ()
    """The places where the feet stood, in the replay of a standing task."""
    assumptions: tuple[str, ...] = ()
    """Sentences that say what else in the movement was assumed, such as the length of a step."""
    assumed_step_lengths: AssumedShare = "none"
    """How many of the steps have a length that is assumed, or rests on an assumed body size."""

    def __len__(self) -> int:
        return len(self.angle_deg)
