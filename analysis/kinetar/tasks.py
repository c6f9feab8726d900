"""The catalogue: one declarative entry per motor task."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from types import MappingProxyType
from typing import Literal

from kinetar.errors import InputError
from kinetar.recording import Placement

MAX_TASK_DURATION_S = 600


@dataclass(frozen=True)
class Measure:
    key: str
    label: str
    unit: str = ""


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
    """Further sensors that refine the avatar."""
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


_REPETITION_MEASURES = (
    Measure("cycles", "Cycles"),
    Measure("frequency_hz", "Rate", "Hz"),
    Measure("amplitude_deg", "Amplitude", "°"),
    Measure("speed_deg_s", "Peak speed", "°/s"),
    Measure("interruptions", "Interruptions"),
    Measure("longest_halt_s", "Longest halt", "s"),
    Measure("decrement_pct", "Amplitude decrement", "%"),
    Measure("decrement_onset_cycle", "Decrement begins in cycle"),
    Measure("speed_decrement_pct", "Speed decrement", "%"),
    Measure("rhythm_cv_pct", "Variation of cycle time", "%"),
)

_PIRO_MEASURES = (
    Measure("mean_ang_rate_deg_s", "Pair-segments: mean peak rate", "°/s"),
    Measure("median_rot_angle_deg", "Pair-segments: median range", "°"),
    Measure("up_quart_rot_angle_deg", "Pair-segments: mean of own 75th percentile", "°"),
    Measure("ratio_q13_ang_rate", "Rate, first third over last"),
    Measure("ratio_q13_rot_angle", "Angle, first third over last"),
    Measure("std_rsquare_1n", "One-sine fit: SD of R²"),
    Measure("mean_rsquare_3n", "Three-sine fit: mean R²"),
    Measure("std_rsquare_3n", "Three-sine fit: SD of R²"),
)

_CATALOGUE = (
    Task(
        name="pronation-supination",
        item="3.6",
        title="Hand turning",
        instructions=(
            "Sit with your hand on your thigh, palm down. Raise the arm straight ahead. Flip the "
            "hand over and back ten times, with big, quick turns. Then rest it on your thigh again."
        ),
        placements=(Placement.FOREARM, Placement.HAND),
        optional_placements=(Placement.UPPERARM,),
        measures=_REPETITION_MEASURES + _PIRO_MEASURES,
        phone=PhoneUse(
            placement=Placement.HAND,
            cycles=10,
            longest_s=60,
            wording={
                "en": Wording(
                    left="Turn your left hand",
                    right="Turn your right hand",
                    grip="Sit down and grip the phone firmly, with its back against your palm.",
                    movement=(
                        "Hold your arm out. Turn your hand over and back ten times, as far and "
                        "as fast as you can. Then rest it on your thigh."
                    ),
                    posture="Rest your hand on your thigh, with the screen facing down.",
                    cue="Arm out. Ten big, fast turns, then rest.",
                ),
                "de": Wording(
                    left="Linke Hand drehen",
                    right="Rechte Hand drehen",
                    grip=(
                        "Setzen Sie sich. Halten Sie das Handy gut fest, mit der Rückseite in "
                        "der Handfläche."
                    ),
                    movement=(
                        "Strecken Sie den Arm vor. Drehen Sie die Hand zehnmal hin und her, so "
                        "weit und so schnell es geht. Legen Sie sie dann wieder ab."
                    ),
                    posture="Legen Sie die Hand auf den Oberschenkel, den Bildschirm nach unten.",
                    cue="Arm vor. Zehnmal weit und schnell drehen, dann ablegen.",
                ),
            },
        ),
    ),
)

TASKS: Mapping[str, Task] = MappingProxyType({task.name: task for task in _CATALOGUE})


def find_task(name: str) -> Task:
    try:
        return TASKS[name]
    except KeyError:
        raise InputError(f"Unknown task {name!r}: use {', '.join(TASKS)}.") from None
