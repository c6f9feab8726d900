"""The interface of a learning method.

A trained model consists of plain arrays and predicts from them alone, so that it can be stored
without pickling.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from kinetar.agreement.ratings import LEVELS
from kinetar.arrays import Floats, Indices
from kinetar.learning.core.examples import Example, Examples
from kinetar.learning.core.settings import Settings
from kinetar.modelling.parameters import Arrays
from kinetar.progress import Progress


@dataclass(frozen=True, eq=False)
class Prediction:
    """A model's output for several examples.

    Attributes:
        scores: The whole score, or the group's index, of each example.
        continuous: The continuous score of each example.
    """

    scores: Indices
    continuous: Floats

    @classmethod
    def from_continuous(cls, continuous: Floats, max_score: float = LEVELS - 1) -> "Prediction":
        """Return the prediction that clips `continuous` to 0 to `max_score` and rounds it."""
        clipped = continuous.clip(0, max_score)
        return cls(np.floor(clipped + 0.5).astype(np.intp), clipped)

    @classmethod
    def from_votes(cls, weights: Floats) -> "Prediction":
        """Return the prediction for `weights` of shape (examples, scores).

        The whole score is the one with the most weight. The continuous score is the weighted mean.
        """
        return cls(
            weights.argmax(axis=1), weights @ np.arange(weights.shape[1]) / weights.sum(axis=1)
        )


class Learner(ABC):
    """A trained model of one learning method.

    Attributes:
        features: The names of the measures that the model uses.
    """

    features: Sequence[str]

    @classmethod
    @abstractmethod
    def fit(cls, examples: Examples, settings: Settings, progress: Progress) -> Self:
        """Train a model.

        Every step that depends on data, including scaling and feature selection, must happen here.
        That is what keeps a fold's test subjects from influencing the model.

        Args:
            examples: The training data, which may include unrated examples.
            settings: The options of the method.
            progress: The callback that receives progress reports.

        Returns:
            The trained model.

        Raises:
            InputError: If the examples do not suit the method.
        """

    @classmethod
    @abstractmethod
    def restore(cls, features: Sequence[str], arrays: Arrays) -> Self:
        """Rebuild a model from a file.

        Args:
            features: The names of the measures that the model uses.
            arrays: What `arrays` returned. They come from a file, and must be validated.

        Returns:
            A model that predicts exactly as the stored one did.

        Raises:
            ValueError: If training cannot have produced these arrays.
        """

    @abstractmethod
    def arrays(self) -> Arrays:
        """Return all parameters of the model, under the names that they have in a model file."""

    @abstractmethod
    def predict(self, items: Sequence[Example]) -> Prediction:
        """Return the scores of `items`."""

    @abstractmethod
    def describe(self) -> list[str]:
        """Return sentences that say what the model has learnt, for its card."""

    @abstractmethod
    def explain(self, item: Example) -> list[str]:
        """Return sentences that say why the model gives `item` its score."""

    def missing_input(self, item: Example) -> str | None:
        """Return the reason why `item` cannot be scored, or None if it can."""
        missing = sum(item.measures.get(name) is None for name in self.features)
        if 2 * missing > len(self.features):
            return f"{missing} of the {len(self.features)} measures that it uses are missing"
        return None

    def probe(self, items: Sequence[Example]) -> dict[str, Floats]:
        """Return further test metrics by name, each with one value for each of the `items`."""
        return {}
