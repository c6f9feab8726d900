"""What an entry of the catalogue says."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from kinetar.errors import InputError
from kinetar.recording import Placement


@dataclass(frozen=True)
class Measure:
    key: str
    label: str
    unit: str = ""
    source: str = ""
    """The paper whose feature it is. These serve research more than a consultation."""


@dataclass(frozen=True, kw_only=True)
class Wording:
    """What the patient's page shows and says."""

    left: str
    right: str
    """The title for each side."""
    grip: str
    """How to hold the phone."""
    movement: str
    posture: str
    """Said during the countdown."""
    cue: str
    """Said when recording begins."""


@dataclass(frozen=True, kw_only=True)
class PhoneUse:
    """All that the patient's page knows of a task."""

    placement: Placement
    cycles: int | None
    """A take ends with the pause after so many. Without a number it lasts `longest_s`."""
    longest_s: float
    wording: dict[Literal["en", "de"], Wording]


@dataclass(frozen=True, kw_only=True)
class Task:
    name: str
    item: str
    """The MDS-UPDRS item's number. Its wording is under copyright; the instructions are ours."""
    title: str
    instructions: str
    placements: tuple[Placement, ...]
    """Where the sensor that the task is measured from may sit; the first is the default."""
    optional_placements: tuple[Placement, ...]
    """Further sensors that refine the avatar or add measures."""
    measures: tuple[Measure, ...]
    phone: PhoneUse | None
    """None where a phone cannot sense the task."""

    def lead_placement(self, placements: Iterable[Placement]) -> Placement:
        """Of the sensors at hand, the one that the task is measured from."""
        present = set(placements)
        for placement in self.placements:
            if placement in present:
                return placement
        raise InputError(
            f"{self.name} needs a sensor on the {' or '.join(self.placements)}: "
            "add one, or correct the placement."
        )


@dataclass(frozen=True, kw_only=True)
class Repetitive:
    """A movement there and back about one axis, as large and as fast as it can be."""

    contact: Literal["fingers", "floor"] | None
    """What ends each cycle. None for a forearm, which turns freely after a lift from the thigh."""
    least_stroke_deg: float
    largest_stroke_deg: float
    """More is another movement."""
    rises: bool = False
    """Whether an accelerometer feels it as a rise, more than as a tilt."""


@dataclass(frozen=True, kw_only=True)
class Tremulous:
    """Nothing is asked but to hold a posture, or to move slowly."""

    phase: Literal["rest", "hold", "movement"]

    @property
    def moving(self) -> bool:
        return self.phase == "movement"


PoseModel = Literal["turning", "pinch", "fist", "toe", "stomp", "resting", "outstretched", "nose"]


@dataclass(frozen=True, kw_only=True)
class Entry(Task):
    """A task with how it is analysed, which the API does not show. `rules.toml` has its limits."""

    engine: Repetitive | Tremulous
    pose: PoseModel
    evidence: str
    """What its measures have been checked against. It is shown beside the score."""
