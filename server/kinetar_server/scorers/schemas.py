"""Learned scorers, and what they say beside the clinic's score."""

from datetime import datetime
from uuid import UUID

from pydantic import Field

from kinetar.learning.card import Card
from kinetar.learning.core.settings import FineTuning, Method, Selection
from kinetar.results import Notice
from kinetar.tasks.daily_wear.model import WearCard
from kinetar_server.accounts.schemas import UserName
from kinetar_server.core.schemas import Input, Model
from kinetar_server.overview.schemas import RecordingSummary
from kinetar_server.scorers.enums import TrainingState
from kinetar_server.studies.enums import Medium

AnyCard = Card | WearCard
"""Any card that a `ScorerSummary` can hold."""


class TrainingOrder(Input):
    task: str = Field(max_length=64)
    method: Method = Method.AUTO
    selection: Selection | None = None
    fine_tuning: FineTuning = FineTuning.ALL
    medium: Medium = Medium.AVATAR
    """Of the ratings. Those of video come from studies."""
    rater: UserName | None = None
    """For a personal scorer. Otherwise labels are the raters' mode."""
    relabel: UUID | None = None
    """A latent-knn scorer, whose latent space then takes today's ratings without training."""


class ScorerSummary(Model):
    id: UUID
    task: str
    rater: str | None
    method: Method
    created_at: datetime
    state: TrainingState
    progress: float
    stage: str
    """What is being done, or why it failed."""
    active: bool
    needs_retraining: bool
    """A patient that it learnt from has withdrawn consent, or was erased."""
    card: Card | None
    wear_card: WearCard | None
    """In place of `card`, for the task `daily-wear`."""


def card_fields(card: AnyCard | None) -> dict[str, AnyCard | None]:
    """Return the card fields of a `ScorerSummary`, with `card` in the one that suits its type."""
    return {
        "card": card if isinstance(card, Card) else None,
        "wear_card": card if isinstance(card, WearCard) else None,
    }


class ScorerList(Model):
    items: list[ScorerSummary]
    methods: list[Method]
    """Those that this server can train."""
    raters: list[str]
    """Who has rated, and so can have a personal scorer."""


class PersonalScore(Model):
    rater: str
    scorer: str
    score: int
    score_continuous: float
    validation: str
    warnings: list[Notice]


class Opinions(Model):
    personal: list[PersonalScore]
    neighbours: list[RecordingSummary]
    """Rated ones that the caller may see, the nearest first, by the newest latent-knn scorer."""
