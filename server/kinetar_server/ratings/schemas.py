"""Request and response models for people's ratings, and for raters' clips."""

from datetime import datetime
from typing import Annotated
from uuid import UUID

from pydantic import Field

from kinetar.recording import Side, Support
from kinetar.results import Phase, Span
from kinetar_server.accounts.schemas import UserName
from kinetar_server.core.schemas import FreeText, Input, Model

Score = Annotated[int, Field(ge=0, le=4, strict=True)]


class NewRating(Input):
    """A rating to store."""

    score: Score | None
    """The score from 0 to 4, or null for "cannot rate"."""
    note: FreeText = ""
    machine_hidden: bool = False
    """Whether the page was hiding the machine's score."""


class RatingSummary(Model):
    """A rating's author and score."""

    rater: str
    score: int | None
    """The score from 0 to 4, or null for "cannot rate"."""


class Rating(RatingSummary):
    """A person's rating of a recording."""

    note: str
    machine_hidden: bool
    created_at: datetime
    current: bool
    """False once its author has rated again, or more samples have changed the recording."""


class RatingHistory(Model):
    """All ratings of a recording, including outdated ones."""

    items: list[Rating]
    """The ratings, newest first."""


class RaterChoice(Input):
    """The user names of all raters who are to be assigned to a recording."""

    raters: list[UserName] = Field(max_length=200)


class Raters(Model):
    """The raters who are assigned to a recording, and those who could be."""

    assigned: list[str]
    available: list[str]
    consented: bool
    """Whether the patient consents to research. If not, no rater can be assigned."""


class ClipSummary(Model):
    """A recording as a rater sees it, without the patient, the time or the machine's score."""

    id: UUID
    task: str
    side: Side | None
    simulated: bool
    rating: RatingSummary | None


class ClipList(Model):
    """The clips that are assigned to a rater, in a fixed random order."""

    items: list[ClipSummary]


class ClipDetail(ClipSummary):
    """A clip with its phases, the gaps in its samples, and the rater's own ratings."""

    phases: tuple[Phase, ...]
    gaps: tuple[Span, ...]
    support: Support | None
    """The help that the patient says they used in a standing task. The avatar cannot show it."""
    ratings: list[Rating]
    """The rater's own ratings, newest first."""
