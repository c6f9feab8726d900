"""Requests and responses of the scorer routes."""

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
from kinetar_server.recordings.enums import Modality
from kinetar_server.scorers.enums import TrainingState
from kinetar_server.studies.enums import Medium

AnyCard = Card | WearCard
"""Any card that a `ScorerSummary` can hold."""


class TrainingOrder(Input):
    """A request to train a scorer."""

    task: str = Field(max_length=64)
    method: Method = Method.AUTO
    selection: Selection | None = None
    fine_tuning: FineTuning = FineTuning.ALL
    medium: Medium = Medium.AVATAR
    """Whether to learn from ratings of the avatar or of video. Video is rated only in studies."""
    modality: Modality = Modality.SENSOR
    """Whether to learn from, and later to score, a motion sensor's recordings or a camera's."""
    rater: UserName | None = None
    """The rater for a personal scorer. Without one, each label is the raters' most common score."""
    relabel: UUID | None = None
    """A latent-knn scorer whose encoder is reused with the current ratings, without training."""


class ScorerSummary(Model):
    """A learned scorer, with the state of its training and, once trained, its model card."""

    id: UUID
    task: str
    modality: Modality
    rater: str | None
    method: Method
    created_at: datetime
    state: TrainingState
    progress: float
    stage: str
    """The current stage of the training, or the reason why it failed."""
    active: bool
    needs_retraining: bool
    """Whether a patient that it learnt from has withdrawn consent or was erased."""
    card: Card | None
    wear_card: WearCard | None
    """The model card for the task `daily-wear`, which has this in place of `card`."""
    changed_inputs: str | None
    """How the analysis has changed the model's inputs since it was trained. Null if it has not."""


def card_fields(card: AnyCard | None) -> dict[str, AnyCard | str | None]:
    """Return the card fields of a `ScorerSummary`, with `card` in the one that suits its type."""
    return {
        "card": card if isinstance(card, Card) else None,
        "wear_card": card if isinstance(card, WearCard) else None,
        "changed_inputs": card.changed_inputs if card else None,
    }


class ScorerList(Model):
    """All learned scorers, and the choices for training another."""

    items: list[ScorerSummary]
    methods: list[Method]
    """The learning methods that are installed on this server."""
    method_advice: dict[Method, str]
    """For some methods, what to know before choosing them, such as that they showed no skill."""
    raters: list[str]
    """The users who have given ratings, and so can have a personal scorer."""


class PersonalScore(Model):
    """The score from a scorer that was trained on one rater's ratings."""

    rater: str
    scorer: str
    score: int
    score_continuous: float
    validation: str
    warnings: list[Notice]


class Opinions(Model):
    """Further scores and similar recordings, to show beside a recording's own score."""

    personal: list[PersonalScore]
    neighbours: list[RecordingSummary]
    """The most similar rated recordings that the caller may see, nearest first.

    Similarity is measured by the task's newest latent-knn scorer.
    """
