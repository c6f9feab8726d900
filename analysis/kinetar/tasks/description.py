"""The description of a task, which the server publishes and the pages are built from."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from kinetar.errors import InputError
from kinetar.recording import Placement, Side

MAX_TASK_DURATION_S = 600


@dataclass(frozen=True)
class Measure:
    """The key of a measure in an assessment, with the label and the unit that pages show."""

    key: str
    label: str
    unit: str = ""
    source: str = ""
    """The paper that defines the measure, if it serves research more than a consultation."""


@dataclass(frozen=True, kw_only=True)
class Wording:
    """What the patient's page shows and says for a task, in one language."""

    left: str
    """The title for the left side."""
    right: str
    """The title for the right side."""
    grip: str
    """How to hold the phone or wear the sensor, or where to put it."""
    movement: str
    """What to do."""
    posture: str
    """What is said during the countdown."""
    cue: str
    """What is said when recording begins."""


@dataclass(frozen=True, kw_only=True)
class PhoneUse:
    """How the patient's page records a task from motion sensors: the phone's, or worn ones."""

    placement: Placement
    """The place of the phone, or of the worn sensor that the task is measured from."""
    cycles: int | None
    """Recording ends at the first pause after this many cycles. With None, it runs in full."""
    longest_s: float
    """The time after which recording ends in any case."""
    wording: dict[Literal["en", "de"], Wording]
    final_posture: Literal["standing", "seated"] | None = None
    """For a task that begins in a chair, recording ends once the patient rests in this posture."""


@dataclass(frozen=True, kw_only=True)
class CameraUse:
    """How the patient's page records a task with the phone's camera."""

    cycles: int
    """Recording ends at the first pause after this many cycles."""
    longest_s: float
    """The time after which recording ends in any case."""
    closing_landmarks: tuple[int, ...]
    """The two landmarks that approach each other once in each cycle, by which the page counts."""
    wording: dict[Literal["en", "de"], Wording]


@dataclass(frozen=True, kw_only=True)
class Task:
    """A task as users see it."""

    name: str
    item: str
    """The MDS-UPDRS item's number. Its wording is under copyright; the instructions are ours."""
    title: str
    instructions: str
    placements: tuple[Placement, ...]
    """Where the lead sensor, which the task is measured from, may sit. The first is the default."""
    optional_placements: tuple[Placement, ...]
    """Further sensors that refine the avatar or add measures."""
    measures: tuple[Measure, ...]
    phone: PhoneUse | None
    """None where a phone's motion sensors cannot sense the task."""
    camera: CameraUse | None = None
    """None where a phone's camera cannot record the task."""
    worn: PhoneUse | None = None
    """None where the page cannot record the task from body-worn Bluetooth sensors."""
    standing: bool = False
    """Whether the patient leaves their chair. Such a task is done once with the whole body, and not
    on each side. A clinician must allow it, and its score depends on the `Support` used."""

    def segments(self, placements: Iterable[Placement], side: Side | None) -> list[Placement]:
        """Return `placements`, without the side's name on those that this task uses on `side`.

        With the side left, `leftforearm` becomes `forearm`. It stays if another sensor has that
        name already, or if another sensor without a side can lead the task.
        """
        named = list(placements)
        if self.standing:
            return named
        has_lead = any(each in named for each in self.placements)
        wanted = (*self.optional_placements, *(() if has_lead else self.placements))
        plain = {f"{side}{each}": each for each in wanted if each not in named}
        return [plain.get(each, each) for each in named]

    def lead_placement(self, placements: Iterable[Placement]) -> Placement:
        """Choose, among a recording's `placements`, the one that the task is measured from.

        Raises:
            InputError: None of them suits the task.
        """
        present = set(placements)
        for placement in self.placements:
            if placement in present:
                return placement
        worn = " or ".join(each for each in self.placements if each is not Placement.CAMERA)
        if present == {Placement.CAMERA}:
            raise InputError(
                f"{self.name} cannot be measured from a hand's landmarks: correct the task, or "
                f"record it with a sensor on the {worn}."
            )
        raise InputError(
            f"{self.name} needs a sensor on the {worn}: add one, or correct the placement."
        )
