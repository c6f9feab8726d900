"""A patient's day of wear. Times ending in `_s` are seconds after its midnight, on their clock."""

from datetime import date, datetime, time
from typing import Annotated, Literal
from uuid import UUID

from pydantic import AfterValidator, Field

from kinetar.recording import Side
from kinetar.results import Notice, Span
from kinetar.tasks.daily_wear.periods import Period
from kinetar.tasks.daily_wear.rounds import Round
from kinetar.tasks.daily_wear.severity import MAX_TOTAL, Examined, Severity
from kinetar_server.core.schemas import Input, Model
from kinetar_server.recordings.enums import LastDose, Medication

Day = Annotated[date, Field(gt=date(1900, 1, 1), lt=date(3000, 1, 1))]
TimeOfDay = Annotated[time, AfterValidator(lambda given: time(given.hour, given.minute))]


class DayQuery(Input):
    day: Day | None = None
    """By default the newest with wear, or else today."""


class DoseTimes(Input):
    day: Day
    only_that_day: bool = False
    """Otherwise they hold from that day on."""
    times: list[TimeOfDay] = Field(max_length=24)


class NewMotorTotal(Input):
    day: Day
    time: TimeOfDay
    total: int = Field(ge=0, le=MAX_TOTAL, strict=True)
    state: Literal["on", "off"] | None = None


class MotorTotal(Model):
    id: UUID
    at: datetime
    """On the patient's clock."""
    total: int
    state: Literal["on", "off"] | None
    recorded_by: str


class WornRound(Model):
    round: Round
    recording: UUID
    recording_start_s: float
    """Where in its recording it begins."""


class DiaryAnswer(Model):
    at_s: float
    medication: Medication | None
    last_dose: LastDose | None
    bad_moment: bool


class TaskDone(Model):
    at_s: float
    recording: UUID
    task: str
    side: Side | None
    score: int | None


class WornHour(Model):
    day: date
    hour: int
    awake_s: float
    tremor_time_pct: float
    moving_time_pct: float
    speed_deg_s: float | None


class WearDay(Model):
    day: date
    earlier: date | None
    later: date | None
    """The nearest days with wear."""
    waiting: int
    """The patient's parts that are still arriving, or not yet measured."""
    side: Side | None
    rounds: list[WornRound]
    not_worn: list[Span]
    warnings: list[Notice]
    doses_s: list[int]
    answers: list[DiaryAnswer]
    tasks: list[TaskDone]
    totals: list[MotorTotal]
    examined: Examined | None
    """From this day's ON and OFF totals."""
    week: list[WornHour]
    """The waking hours of this day and the six before."""


class DayFluctuation(Model):
    severity: Severity | None
    unscored: str | None
    """Why there is no severity."""
    periods: list[Period]
    model: str | None
    notes: list[str]
    """How the model was validated, and why to doubt it. Show them with the severity."""
