"""Trained models as the registry stores them, and kinds of model that other features provide."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Protocol, Self

from kinetar.learning.core.settings import Method
from kinetar.learning.scorer import Scorer
from kinetar.progress import Progress
from kinetar.tasks import find_task
from kinetar_server.core.workers.worker import Worker
from kinetar_server.recordings.enums import Modality
from kinetar_server.scorers.schemas import AnyCard

if TYPE_CHECKING:  # Worker processes import this module, and need no database.
    from kinetar_server.core.db.database import Database


@dataclass(frozen=True, kw_only=True)
class PackedModel:
    """A trained model in the form in which it is passed between processes and stored.

    Attributes:
        task: The task that it is for.
        card: Its description and validation.
        content: Its model file.
        method: The learning method.
        rater: The one rater whose ratings it learnt from, if it is a personal scorer.
        modality: The kind of recording that it learnt from, and scores.
    """

    task: str
    card: AnyCard
    content: bytes
    method: Method = Method.AUTO
    rater: str | None = None
    modality: Modality = Modality.SENSOR

    @classmethod
    def of(cls, scorer: Scorer) -> Self:
        """Pack `scorer`.

        Raises:
            InputError: If it is not for a task of the catalogue.
        """
        card = scorer.card
        return cls(
            task=find_task(card.task or "").name,
            card=card,
            content=scorer.pack(),
            method=card.settings.method,
            rater=card.rater,
            modality=Modality.CAMERA if card.is_for_camera else Modality.SENSOR,
        )


class ModelKind(Protocol):
    """A model that is not the scorer of a catalogue task, but is ordered and stored like one.

    It has one learning method and no personal variants. `app/model_kinds.py` lists the kinds. They
    are pickled into worker processes, so they hold no state.
    """

    async def train(
        self, database: "Database", worker: Worker, progress: Progress
    ) -> tuple[PackedModel, set[int]]:
        """Train a model on the data of patients who consent to research.

        Args:
            database: The store.
            worker: The process in which to do the heavy work.
            progress: Takes the share that is done, from 0 to 1, and the name of the stage.

        Returns:
            The model, and the ids of the patients that it learnt from.

        Raises:
            InputError: If there is too little data.
        """

    def unpack(self, content: bytes) -> PackedModel:
        """Validate the uploaded model file `content`. This runs in a worker process.

        Raises:
            WrongModelKindError: If the file holds another kind of model.
            InputError: If the file is damaged.
        """


ModelKinds = Mapping[str, ModelKind]
"""The model kinds, by the task name under which each is ordered."""
