"""Bodies and responses of the study routes: first for the team, then for the raters.

A rater is sent no id of a recording. A showing is known only by its position in the rater's order.
"""

from datetime import datetime
from typing import Annotated, Literal
from uuid import UUID

from pydantic import Field, Json, field_validator

from kinetar.recording import Side
from kinetar.results import Phase, Span
from kinetar.video.edits import MAX_REGIONS, Region
from kinetar_server.accounts.schemas import UserName
from kinetar_server.core.schemas import FreeText, Input, Label, LongText, Model, RequiredText
from kinetar_server.patients.schemas import PatientCode
from kinetar_server.ratings.schemas import Score
from kinetar_server.recordings.schemas import PackedAnimation
from kinetar_server.studies.enums import Medium, StudyState

MAX_ENTRIES = 500
MAX_RATERS = 15
MAX_QUESTIONS = 20

Stratum = Literal["score", "side", "medication"]
_Seconds = Annotated[float, Field(ge=0, allow_inf_nan=False)]


class NewStudy(Input):
    title: RequiredText
    """Raters never see it."""
    task: str = Field(max_length=64)


class Design(Input):
    title: RequiredText
    media: list[Medium] = Field(min_length=1, max_length=len(Medium))
    repeats: int = Field(ge=0, le=MAX_ENTRIES)
    """How many recordings are shown once more, at the end, in one medium each."""
    criteria: LongText
    """Shown beside each rating."""
    questions: list[RequiredText] = Field(max_length=MAX_QUESTIONS)
    """Statements for the closing questionnaire, to agree with from 1 to 5."""

    @field_validator("media")
    @classmethod
    def _once_each(cls, media: list[Medium]) -> list[Medium]:
        return sorted(set(media))


class Picks(Input):
    recordings: list[UUID] = Field(min_length=1, max_length=MAX_ENTRIES)
    group: Label = ""


class DrawRule(Input):
    count: int = Field(ge=1, le=MAX_ENTRIES)
    seed: int = Field(ge=0, lt=2**53)
    strata: list[Stratum] = Field(default=["score"], max_length=3)
    """As far as they last, each combination gives equally many."""
    per_patient: int = Field(default=1, ge=1, le=MAX_ENTRIES)
    """At most, counting those in the study already."""
    group: Label = ""


class NewDraw(DrawRule):
    patients: list[PatientCode] = Field(default=[], max_length=900)
    """If empty, all who consent to research."""


class Draw(DrawRule):
    pool: int
    """How many recordings there were to draw from."""


class EntryChange(Input):
    group: Label


class VideoEdits(Input):
    pixelate: Json[Annotated[list[Region], Field(max_length=MAX_REGIONS)]]
    """A JSON list. Give `[]` where nothing in the picture tells who it is."""
    start_s: _Seconds = 0
    end_s: _Seconds | None = None


class NewRater(Input):
    name: RequiredText
    """For the team alone. Results and exports give a letter."""


class RaterLink(Model):
    link: str
    """Shown once. It signs the rater in, again and again, until the study closes."""


class StudyTeam(Input):
    members: list[UserName] = Field(min_length=1, max_length=50)


class Entry(Model):
    recording: UUID
    pseudonym: str
    """The recording's name in exports."""
    patient: str
    simulated: bool
    side: Side | None
    recorded_at: datetime
    utc_offset_min: int | None
    group: str
    score: int | None
    """The machine's: frozen, once rating has started."""
    video: UUID | None
    """Changes with the video."""


class StudyRater(Model):
    account: str
    name: str
    letter: str
    simulated: bool
    rated: int
    total: int
    finished: bool
    answers: list[int | None]
    comment: str


class StudySummary(Model):
    id: UUID
    title: str
    task: str
    state: StudyState
    created_at: datetime


class StudyList(Model):
    items: list[StudySummary]


class Study(StudySummary):
    design: Design
    draws: list[Draw]
    entries: list[Entry]
    raters: list[StudyRater]
    members: list[str]
    researchers: list[str]
    """Who could be a member."""
    obstacles: list[str]
    """What keeps a draft from starting."""
    withdrawn: int
    """Recordings that have left since the start, by withdrawal of consent or deletion."""


class Showing(Model):
    position: int
    medium: Medium
    side: Side | None


class RatedShowing(Showing):
    score: int | None


class Sitting(Model):
    task: str
    criteria: str
    questions: list[str]
    simulated: bool
    """Whether any of the study's recordings is."""
    open: bool
    """False before rating starts."""
    rated: int
    total: int
    current: Showing | None
    previous: RatedShowing | None
    """It can still be corrected. Earlier ones cannot, since their other medium may have come."""
    finished: bool


class Replay(Model):
    animation: PackedAnimation
    phases: tuple[Phase, ...]
    gaps: tuple[Span, ...]


class Verdict(Input):
    score: Score | None
    """Null for "cannot rate"."""


class Answers(Input):
    answers: list[Annotated[int, Field(ge=1, le=5)] | None] = Field(max_length=MAX_QUESTIONS)
    """One for each question, from 1 for "disagree" to 5 for "agree"."""
    comment: FreeText = ""
