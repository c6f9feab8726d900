"""People's ratings, and the clips that raters are given."""

from datetime import datetime
from typing import Annotated
from uuid import UUID

from pydantic import Field

from kinetar.recording import Side
from kinetar.results import Phase, Span
from kinetar_server.accounts.schemas import UserName
from kinetar_server.core.schemas import FreeText, Input, Model

Score = Annotated[int, Field(ge=0, le=4, strict=True)]


class NewRating(Input):
    score: Score | None
    """Null for "cannot rate"."""
    note: FreeText = ""
    machine_hidden: bool = False
    """Whether the page was hiding the machine's score."""


class RatingSummary(Model):
    rater: str
    score: int | None
    """Null for "cannot rate"."""


class Rating(RatingSummary):
    note: str
    machine_hidden: bool
    created_at: datetime
    current: bool
    """False once its author has rated again, or more samples have changed the recording."""


class RatingHistory(Model):
    items: list[Rating]
    """Newest first."""


class RaterChoice(Input):
    raters: list[UserName] = Field(max_length=200)


class Raters(Model):
    assigned: list[str]
    available: list[str]
    consented: bool
    """Without the patient's research consent, no rater can be assigned."""


class ClipSummary(Model):
    """Nothing in a clip names the patient, the time or the machine's score."""

    id: UUID
    task: str
    side: Side | None
    simulated: bool
    rating: RatingSummary | None


class ClipList(Model):
    items: list[ClipSummary]


class ClipDetail(ClipSummary):
    phases: tuple[Phase, ...]
    gaps: tuple[Span, ...]
    ratings: list[Rating]
    """The rater's own, newest first."""
