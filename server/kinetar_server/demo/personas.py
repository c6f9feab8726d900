"""Who is in the demo, and how they fare. None of it is patient data."""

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
    day: int
    """Since enrolment. The demo's first start is on day `HISTORY_DAYS`."""
    hours_since_dose: float
    side: Side


@dataclass(frozen=True, kw_only=True)
class Person:
    code: str
    severity: Callable[[Moment], float]
    """From 0 for unimpaired to 1 for barely able."""
    weekdays: tuple[int, ...] = (1, 3, 5)
    off_after_h: float | None = None
    """How long a dose lasts, where the person feels it wear off."""
    consents: bool = True
    reviewed_on: int = HISTORY_DAYS - 4
    medication_changes: Mapping[int, str] = field(default_factory=dict)
    bad_moments: tuple[int, ...] = ()
    absent_from: int | None = None
    whole_exams: tuple[int, ...] = ()
    """The days on which they do every task, and not only the daily one."""
    rated_share: float = 0.25


def wearing_off(hours_since_dose: float) -> float:
    """From 0 at a dose's best to 1 before it has begun to work and after it has stopped."""
    return min(1, max(0, 1 - hours_since_dose / 0.6, (hours_since_dose - 2.4) / 1.4))


def _always(severity: float) -> Callable[[Moment], float]:
    return lambda _: severity


PEOPLE = (
    # Stable, and hardly affected.
    Person(code="SIM-01", severity=_always(0.24), reviewed_on=HISTORY_DAYS + 1),
    # Each dose wears off before the next.
    Person(
        code="SIM-02",
        severity=lambda at: 0.3 + 0.45 * wearing_off(at.hours_since_dose),
        weekdays=_DAILY,
        off_after_h=3.1,
        bad_moments=(9, HISTORY_DAYS - 1),
    ),
    # One-sided.
    Person(
        code="SIM-03",
        severity=lambda at: 0.66 if at.side is LEFT else 0.2,
        consents=False,
        whole_exams=(HISTORY_DAYS - 2,),
    ),
    # Responds to a new dose.
    Person(
        code="SIM-04",
        severity=lambda at: 0.72 - 0.34 * min(1, max(0, (at.day - 12) / 2)),
        weekdays=(1, 2, 3, 4, 5),
        medication_changes={12: "Levodopa raised from 100 to 150 mg, three times a day"},
        reviewed_on=11,
        whole_exams=(8, HISTORY_DAYS - 2),
    ),
    # Worse for the last few days.
    Person(
        code="SIM-05",
        severity=lambda at: 0.3 if at.day < HISTORY_DAYS - 3 else 0.7,
        weekdays=_DAILY,
    ),
    # Severe, and has stopped recording.
    Person(
        code="SIM-06",
        severity=lambda at: 0.97 if at.side is RIGHT else 0.82,
        reviewed_on=HISTORY_DAYS - 9,
        absent_from=HISTORY_DAYS - 6,
    ),
    # Stable and all rated, so that there are people enough to train a scorer.
    *(
        Person(
            code=f"SIM-1{number}",
            severity=_always(0.15 + 0.12 * number),
            weekdays=(number,),
            reviewed_on=HISTORY_DAYS + 1,
            rated_share=1,
        )
        for number in range(1, 7)
    ),
)

LIVE_PATIENT = "SIM-07"
LIVE_MOVEMENTS: tuple[Movement, ...] = (
    Turning(side=RIGHT, cycles=40, frequency_hz=1.3, decrement=0.3, halts=2),
    Turning(side=LEFT, cycles=40, frequency_hz=1.1, amplitude_deg=130, halts=3, tremor_deg=2),
    Tapping(task="finger-tapping", cycles=50, size=0.6, pace=0.7, decrement=0.5, halts=2),
    Trembling(task="rest-tremor", side=LEFT, amplitude_cm=1.8, duration_s=20),
    Tapping(task="leg-agility", side=LEFT, cycles=35, pace=0.6, halts=1),
)
