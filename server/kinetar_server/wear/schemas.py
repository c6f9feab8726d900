"""Requests and responses of the daily-wear routes.

Points in time that end in `_s` are the time of day on the patient's clock, in seconds.
"""

from datetime import date, datetime, time
from typing import Annotated, Literal
from uuid import UUID

from pydantic import AfterValidator, Field

from kinetar.recording import Side
from kinetar.results import Notice, Span
from kinetar.scale import MAX_MOTOR_TOTAL
from kinetar.tasks.daily_wear.periods import Period
from kinetar.tasks.daily_wear.rounds import Round
from kinetar.tasks.daily_wear.severity import Examined, Severity
from kinetar.tasks.daily_wear.symptoms import Instrument
from kinetar_server.core.schemas import Input, Model
from kinetar_server.recordings.enums import LastDose, Medication

Day = Annotated[date, Field(gt=date(1900, 1, 1), lt=date(3000, 1, 1))]
TimeOfDay = Annotated[time, AfterValidator(lambda given: time(given.hour, given.minute))]


class DayQuery(Input):
    """The day to show."""

    day: Day | None = None
    """The day in the patient's local time. Defaults to the latest with wear, or else today."""


class DoseTimes(Input):
    """The prescribed times of a patient's doses, in their local time."""

    day: Day
    only_that_day: bool = False
    """Whether the times apply on `day` only. Otherwise they apply from that day on."""
    times: list[TimeOfDay] = Field(max_length=24)


class NewMotorTotal(Input):
    """A total score of Part III of the MDS-UPDRS, with the patient's local day and time."""

    day: Day
    time: TimeOfDay
    total: int = Field(ge=0, le=MAX_MOTOR_TOTAL, strict=True)
    state: Literal["on", "off"] | None = None


class MotorTotal(Model):
    """A recorded total score of Part III of the MDS-UPDRS."""

    id: UUID
    at: datetime
    """The time of the examination, in the patient's local time."""
    total: int
    state: Literal["on", "off"] | None
    recorded_by: str


class WornRound(Model):
    """A round of wear, timed in seconds after local midnight, and the recording that holds it."""

    round: Round
    recording: UUID
    recording_start_s: float
    """When the round begins, in seconds from the start of its recording."""


class DiaryAnswer(Model):
    """What the patient reported at the start of a visit, `at_s` seconds after local midnight."""

    at_s: float
    medication: Medication | None
    last_dose: LastDose | None
    bad_moment: bool


class TaskDone(Model):
    """A task that the patient recorded, `at_s` seconds after local midnight."""

    at_s: float
    recording: UUID
    task: str
    side: Side | None
    score: int | None
    method_version: str
    """The version of the analysis behind `score`."""


class WornHour(Model):
    """Tremor and movement at the wrist, averaged over the waking part of one hour."""

    day: date
    hour: int
    awake_s: float
    tremor_time_pct: float
    moving_time_pct: float
    speed_deg_s: float | None
    instrument: Instrument
    """An hour with wear from both instruments has one summary for each."""
    movement_rms_ms2: float | None


class WearDay(Model):
    """One day of a patient's wear. Its times in seconds count from local midnight."""

    day: date
    earlier: date | None
    """The nearest earlier day with wear."""
    later: date | None
    """The nearest later day with wear."""
    waiting: int
    """How many of the patient's parts of wear are still arriving or not yet measured."""
    side: Side | None
    rounds: list[WornRound]
    not_worn: list[Span]
    warnings: list[Notice]
    doses_s: list[int]
    answers: list[DiaryAnswer]
    tasks: list[TaskDone]
    totals: list[MotorTotal]
    examined: Examined | None
    """The fluctuation according to this day's ON and OFF motor totals."""
    week: list[WornHour]
    """A summary of each waking hour of this day and the six days before it."""
    method_versions: list[str]
    """The versions of the analysis behind `rounds`, `week` and `tasks`."""


class DayFluctuation(Model):
    """The severity of motor fluctuation on one day, according to the active model."""

    severity: Severity | None
    unscored: str | None
    """Why there is no severity."""
    periods: list[Period]
    model: str | None
    notes: list[str]
    """How the model was validated, and reasons to doubt it. Show them with the severity."""
