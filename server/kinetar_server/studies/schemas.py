"""Bodies and responses of the study routes: first for the team, then for the raters.

A rater is sent no id of a recording. A showing is known only by its position in the rater's order.
"""

from datetime import datetime
from typing import Annotated, Literal
from uuid import UUID

from pydantic import Field, Json, field_validator

from kinetar.recording import Side, Support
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
    """The title and the task of a study to create."""

    title: RequiredText
    """The study's title, which raters never see."""
    task: str = Field(max_length=64)


class Design(Input):
    """The settings of a study, which are frozen when rating starts."""

    title: RequiredText
    media: list[Medium] = Field(min_length=1, max_length=len(Medium))
    repeats: int = Field(ge=0, le=MAX_ENTRIES)
    """How many recordings are shown once more, at the end, in one medium each."""
    criteria: LongText
    """The rating criteria, which raters see beside each showing."""
    questions: list[RequiredText] = Field(max_length=MAX_QUESTIONS)
    """The statements of the closing questionnaire. Raters give their agreement from 1 to 5."""

    @field_validator("media")
    @classmethod
    def _deduplicate(cls, media: list[Medium]) -> list[Medium]:
        return sorted(set(media))


class Picks(Input):
    """Recordings to add to a study, and the group to put them in."""

    recordings: list[UUID] = Field(min_length=1, max_length=MAX_ENTRIES)
    group: Label = ""


class DrawRule(Input):
    """The parameters of a stratified random draw of recordings."""

    count: int = Field(ge=1, le=MAX_ENTRIES)
    seed: int = Field(ge=0, lt=2**53)
    strata: list[Stratum] = Field(default=["score"], max_length=3)
    """The variables to stratify by. Each combination of their values contributes equally many
    recordings, until it has none left.
    """
    per_patient: int = Field(default=1, ge=1, le=MAX_ENTRIES)
    """The most recordings per patient, including those that are already in the study."""
    group: Label = ""


class NewDraw(DrawRule):
    """A request to draw recordings at random."""

    patients: list[PatientCode] = Field(default=[], max_length=900)
    """The patients to draw from. If empty, all patients who consent to research."""


class Draw(DrawRule):
    """The record of a draw that was made."""

    pool: int
    """How many recordings there were to draw from."""


class EntryChange(Input):
    """The new group of a recording in a study."""

    group: Label


class VideoEdits(Input):
    """The regions of a video to pixelate, and the part of it to keep."""

    pixelate: Json[Annotated[list[Region], Field(max_length=MAX_REGIONS)]]
    """A JSON list of regions. Give `[]` if nothing in the picture identifies the patient."""
    start_s: _Seconds = 0
    end_s: _Seconds | None = None


class NewRater(Input):
    """A rater to invite."""

    name: RequiredText
    """The rater's name, which only the team sees. Results and exports use a letter."""


class RaterLink(Model):
    """A rater's sign-in link."""

    link: str
    """The link, which is shown only once. It can be used repeatedly until the study closes."""


class StudyTeam(Input):
    """The users who run a study."""

    members: list[UserName] = Field(min_length=1, max_length=50)


class Entry(Model):
    """A recording in a study."""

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
    """The machine's score, which is frozen when rating starts."""
    method_version: str | None
    """The version of the analysis behind `score`."""
    video: UUID | None
    """The id of the attached video, which changes when the video is replaced."""


class StudyRater(Model):
    """A study's rater, with their progress and their answers to the questionnaire."""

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
    """A study as the list of studies shows it."""

    id: UUID
    title: str
    task: str
    state: StudyState
    created_at: datetime


class StudyList(Model):
    """The studies that the caller may see, newest first."""

    items: list[StudySummary]


class Study(StudySummary):
    """A study as its team sees it."""

    design: Design
    draws: list[Draw]
    entries: list[Entry]
    raters: list[StudyRater]
    members: list[str]
    researchers: list[str]
    """The names of all users who could be members of the team."""
    obstacles: list[str]
    """What has to be done before a draft can start."""
    withdrawn: int
    """The number of recordings lost since the start, by withdrawal of consent or deletion."""


class Showing(Model):
    """One recording in one medium, identified only by its position in the rater's order."""

    position: int
    medium: Medium
    side: Side | None
    support: Support | None
    """With the avatar, the help that the patient says they used. A video shows that by itself."""


class RatedShowing(Showing):
    """A showing with the score that the rater gave it."""

    score: int | None


class Sitting(Model):
    """A rater's progress through their study."""

    task: str
    criteria: str
    questions: list[str]
    simulated: bool
    """Whether any of the study's recordings is simulated."""
    open: bool
    """Whether rating has started."""
    rated: int
    total: int
    current: Showing | None
    previous: RatedShowing | None
    """The last rated showing, whose rating can still be corrected. Earlier ratings cannot, because
    the rater may since have seen those recordings in the other medium.
    """
    finished: bool


class Replay(Model):
    """The avatar's movement for a showing, with the task's phases and the gaps in the samples."""

    animation: PackedAnimation
    phases: tuple[Phase, ...]
    gaps: tuple[Span, ...]


class Verdict(Input):
    """A rater's rating of one showing."""

    score: Score | None
    """The score, or null for "cannot rate"."""


class Answers(Input):
    """A rater's answers to the closing questionnaire."""

    answers: list[Annotated[int, Field(ge=1, le=5)] | None] = Field(max_length=MAX_QUESTIONS)
    """One answer per question: from 1 for "disagree" to 5 for "agree", or null to skip it."""
    comment: FreeText = ""
