"""All that a study's rater is ever sent. A showing has no id but its place in their order."""

from typing import Annotated

from pydantic import Field

from kinetar.recording import Side
from kinetar.results import Phase, Span
from kinetar_server.models.recordings import PackedAnimation
from kinetar_server.models.studies import MAX_QUESTIONS
from kinetar_server.vocabulary import Medium
from kinetar_server.wire import Input, Model, Score, Typed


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
    comment: Typed = ""
