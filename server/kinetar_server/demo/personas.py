"""The demo's simulated patients and the course of their symptoms. None of it is patient data."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from kinetar.recording import Side
from kinetar.simulate import Tapping, Trembling, Turning
from kinetar.synthetic.movement import Movement

HISTORY_DAYS = 21
DOSE_HOURS = (7, 12, 17)
LEFT, RIGHT = Side.LEFT, Side.RIGHT
_DAILY = (1, 2, 3, 4, 5, 6, 7)


@dataclass(frozen=True)
class Moment:
    """The circumstances on which a simulated person's severity depends.

    Attributes:
        day: Days since enrolment. The demo first starts on day `HISTORY_DAYS`.
        hours_since_dose: The time since the last dose.
        side: The side of the body that does the task. A standing task has none.
    """

    day: int
    hours_since_dose: float
    side: Side | None


@dataclass(frozen=True, kw_only=True)
class Person:
    """A simulated patient. Days are counted from enrolment.

    Attributes:
        code: The patient's code.
        severity: Gives their impairment, from 0 for unimpaired to 1 for barely able.
        has_dyskinesia: Whether they move involuntarily while a dose is near its peak.
        uses_camera: Whether they tap in front of a camera, instead of turning a phone.
        stands: Whether they do the standing tasks, instead of turning a phone.
        weekdays: The days on which they record, with 1 for Monday.
        off_after_h: The time after a dose from which they report being OFF, or None for never.
        consents: Whether they consent to research.
        reviewed_on: The day of the clinician's last review. Only earlier recordings are rated.
        medication_changes: The description of each change of medication, by day.
        bad_moment_days: The days on which they make an extra visit to report a bad moment.
        absent_from: The day from which they stop their planned visits, if any.
        full_exam_days: The days on which they do every seated task, and not only the daily one.
        rated_share: The fraction of their recordings that the simulated clinician rates.
    """

    code: str
    severity: Callable[[Moment], float]
    has_dyskinesia: bool = False
    uses_camera: bool = False
    stands: bool = False
    weekdays: tuple[int, ...] = (1, 3, 5)
    off_after_h: float | None = None
    consents: bool = True
    reviewed_on: int = HISTORY_DAYS - 4
    medication_changes: Mapping[int, str] = field(default_factory=dict)
    bad_moment_days: tuple[int, ...] = ()
    absent_from: int | None = None
    full_exam_days: tuple[int, ...] = ()
    rated_share: float = 0.25


def wearing_off(hours_since_dose: float) -> float:
    """Return how far a dose is from its full effect, `hours_since_dose` after it was taken.

    The result is 0 at full effect, and 1 before the dose starts working and after it has worn off.
    """
    return min(1, max(0, 1 - hours_since_dose / 0.6, (hours_since_dose - 2.4) / 1.4))


def peak_dose(hours_since_dose: float) -> float:
    """Return how near a dose is to its peak, `hours_since_dose` after it was taken.

    The result is 1 after an hour and a half, and falls to 0 within 1.3 hours on either side.
    """
    return max(0, 1 - ((hours_since_dose - 1.5) / 1.3) ** 2)


def _constant(severity: float) -> Callable[[Moment], float]:
    return lambda _: severity


PEOPLE = (
    # Stable, and hardly affected.
    Person(code="SIM-01", severity=_constant(0.24), reviewed_on=HISTORY_DAYS + 1),
    # Each dose wears off before the next.
    Person(
        code="SIM-02",
        severity=lambda moment: 0.3 + 0.45 * wearing_off(moment.hours_since_dose),
        weekdays=_DAILY,
        off_after_h=3.1,
        bad_moment_days=(9, HISTORY_DAYS - 1),
    ),
    # Affected mainly on one side.
    Person(
        code="SIM-03",
        severity=lambda moment: 0.66 if moment.side is LEFT else 0.2,
        consents=False,
        full_exam_days=(HISTORY_DAYS - 2,),
    ),
    # Responds to a new dose.
    Person(
        code="SIM-04",
        severity=lambda moment: 0.72 - 0.34 * min(1, max(0, (moment.day - 12) / 2)),
        weekdays=(1, 2, 3, 4, 5),
        medication_changes={12: "Levodopa raised from 100 to 150 mg, three times a day"},
        reviewed_on=11,
        full_exam_days=(8, HISTORY_DAYS - 2),
    ),
    # Worse for the last few days.
    Person(
        code="SIM-05",
        severity=lambda moment: 0.3 if moment.day < HISTORY_DAYS - 3 else 0.7,
        weekdays=_DAILY,
    ),
    # Severe, and has stopped recording.
    Person(
        code="SIM-06",
        severity=lambda moment: 0.97 if moment.side is RIGHT else 0.82,
        reviewed_on=HISTORY_DAYS - 9,
        absent_from=HISTORY_DAYS - 6,
    ),
    # Well controlled, with dyskinesia at the peak of each dose.
    Person(
        code="SIM-08",
        severity=_constant(0.24),
        has_dyskinesia=True,
        weekdays=_DAILY,
        consents=False,
        reviewed_on=HISTORY_DAYS + 1,
    ),
    # Has only a phone's camera, and is affected more on the right.
    Person(
        code="SIM-09",
        severity=lambda moment: 0.62 if moment.side is RIGHT else 0.25,
        uses_camera=True,
        weekdays=(2, 5),
        reviewed_on=HISTORY_DAYS + 1,
        full_exam_days=(HISTORY_DAYS - 1,),
    ),
    # Rises and walks more slowly, and freezes in turning, when a dose wears off.
    Person(
        code="SIM-10",
        severity=lambda moment: 0.25 + 0.45 * wearing_off(moment.hours_since_dose),
        stands=True,
        weekdays=(1, 2, 4, 6),
        off_after_h=3.1,
        reviewed_on=HISTORY_DAYS + 1,
    ),
    # Stable, with every recording rated, so that there are enough people to train a scorer.
    *(
        Person(
            code=f"SIM-1{number}",
            severity=_constant(0.15 + 0.12 * number),
            weekdays=(number,),
            reviewed_on=HISTORY_DAYS + 1,
            rated_share=1,
        )
        for number in range(1, 7)
    ),
)

LIVE_PATIENT = "SIM-07"
LIVE_CAMERA_MOVEMENT = Tapping(side=LEFT, cycles=50, size=0.9, pace=0.7, decrement=0.5, halts=2)
"""The one of `LIVE_MOVEMENTS` that a camera records."""
LIVE_MOVEMENTS: tuple[Movement, ...] = (
    Turning(side=RIGHT, cycles=40, frequency_hz=1.3, decrement=0.3, halts=2),
    Turning(side=LEFT, cycles=40, frequency_hz=1.1, amplitude_deg=130, halts=3, tremor_deg=2),
    Tapping(task="finger-tapping", cycles=50, size=0.6, pace=0.7, decrement=0.5, halts=2),
    LIVE_CAMERA_MOVEMENT,
    Trembling(task="rest-tremor", side=LEFT, amplitude_cm=1.8, duration_s=20),
    Tapping(task="leg-agility", side=LEFT, cycles=35, pace=0.6, halts=1),
)
