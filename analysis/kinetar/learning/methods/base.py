"""The steps that all feature-based methods share: imputation, rank scaling and selection."""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, Generic, Self, TypeVar

import numpy as np

from kinetar.arrays import Floats, Indices
from kinetar.errors import InputError
from kinetar.learning.core.examples import Example, Examples, feature_matrix
from kinetar.learning.core.learner import Learner, Prediction
from kinetar.learning.core.scaling import RankScaler
from kinetar.learning.core.selection import select
from kinetar.learning.core.settings import Selection, Settings
from kinetar.modelling.parameters import Arrays, ValidatedArrays
from kinetar.progress import Progress
from kinetar.tasks import TASKS

Core = TypeVar("Core", bound=ValidatedArrays)

_MEASURES = {measure.key: measure for task in TASKS.values() for measure in task.measures}
_MAX_REASONS = 3
_MIN_EFFECT = 0.05


@dataclass(frozen=True, eq=False)
class FeatureLearner(Learner, Generic[Core]):
    """A model that predicts from selected measures. Subclasses supply the estimator.

    Attributes:
        features: The names of the selected measures.
        ranks: The scaler of those measures.
        core: The fitted parameters of the estimator.
        parameters_type: The class that validates `core` when it is read from a file.
        selection: The method's default feature selection.
        uses_ranks: Whether the estimator receives ranks instead of the measures' own values.
    """

    features: Sequence[str]
    ranks: RankScaler
    core: Core

    parameters_type: ClassVar[type[ValidatedArrays]]
    selection: ClassVar[Selection]
    uses_ranks: ClassVar[bool] = True

    @classmethod
    @abstractmethod
    def fit_parameters(cls, inputs: Floats, labels: Indices, subjects: Indices) -> Core:
        """Fit the estimator.

        Args:
            inputs: The selected features, of shape (examples, features), without NaN.
            labels: The label of each example.
            subjects: The subject of each example, for any inner cross-validation.

        Returns:
            The fitted parameters, as arrays.
        """

    @abstractmethod
    def predict_from(self, inputs: Floats) -> Prediction:
        """Return the scores for `inputs`, which are prepared as for `fit_parameters`."""

    @classmethod
    def candidate_features(cls, features: Sequence[str]) -> Sequence[str]:
        """Return those of the available `features` that the selection may choose from."""
        return features

    @classmethod
    def fit(cls, examples: Examples, settings: Settings, progress: Progress) -> Self:
        """Drop constant and mostly missing features, select among the rest, and fit the core."""
        rated = examples.rated
        names = np.array(cls.candidate_features(rated.features), dtype=object)
        values = feature_matrix(rated.items, list(names))
        usable = np.fmax.reduce(values, initial=-np.inf) > np.fmin.reduce(values, initial=np.inf)
        usable &= np.isfinite(values).mean(axis=0) >= 0.5
        if not usable.any():
            raise InputError("No feature varies and is there for half of the examples: add one.")
        names, values = names[usable], values[:, usable]
        ranked = RankScaler.fit(values).transform(values)
        chosen = select(settings.selection or cls.selection, ranked, rated.labels, rated.subjects)
        ranks = RankScaler.fit(values[:, chosen])
        inputs = ranked[:, chosen] if cls.uses_ranks else ranks.impute(values[:, chosen])
        return cls(
            list(names[chosen]), ranks, cls.fit_parameters(inputs, rated.labels, rated.subjects)
        )

    @classmethod
    def restore(cls, features: Sequence[str], arrays: Arrays) -> Self:
        """Rebuild the scaler and the core from validated `arrays`."""
        ranks, core = (
            kind.from_arrays(arrays, f=len(features)) for kind in (RankScaler, cls.parameters_type)
        )
        return cls(features, ranks, core)  # type: ignore[arg-type]

    def arrays(self) -> Arrays:
        """Return the arrays of the scaler and of the core."""
        return vars(self.ranks) | vars(self.core)

    def inputs(self, items: Sequence[Example]) -> Floats:
        """Return the estimator's input for `items`, with medians in place of missing values."""
        values = feature_matrix(items, self.features)
        return self.ranks.transform(values) if self.uses_ranks else self.ranks.impute(values)

    def predict(self, items: Sequence[Example]) -> Prediction:
        """Return the scores of `items`."""
        return self.predict_from(self.inputs(items))

    def describe(self) -> list[str]:
        """Return each feature's effect between its quartiles, with the others at their medians."""
        low, high = (self.predict_from(step * np.eye(len(self.features))) for step in (-0.5, 0.5))
        effects = high.continuous - low.continuous
        return [
            f"{feature_label(self.features[n])}: {effects[n]:+z.2f} "
            "from its lower quartile to its upper"
            for n in np.argsort(-np.abs(effects))
        ]

    def explain(self, item: Example) -> list[str]:
        """Name the features whose replacement by the median would change the score most."""
        [inputs] = self.inputs([item])
        one_at_median = np.where(np.eye(len(inputs), dtype=bool), 0, inputs)
        actual, *others = self.predict_from(np.vstack([inputs, one_at_median])).continuous
        effects = actual - np.array(others)
        return [
            f"{format_feature(name, value)} {'raises' if effects[n] > 0 else 'lowers'} it by "
            f"{abs(effects[n]):.2f} against the usual value"
            for n in np.argsort(-np.abs(effects))[:_MAX_REASONS]
            if abs(effects[n]) >= _MIN_EFFECT
            and (value := item.measures.get(name := self.features[n])) is not None
        ] or ["No single measure moves it much"]


def feature_label(feature: str) -> str:
    """Return the display name of `feature`."""
    return _MEASURES[feature].label if feature in _MEASURES else feature


def format_value(feature: str, value: float) -> str:
    """Return `value` as text, with the unit of `feature`."""
    return f"{value:.4g} {_MEASURES[feature].unit if feature in _MEASURES else ''}".strip()


def format_feature(feature: str, value: float) -> str:
    """Return the display name of `feature`, followed by `value` and its unit in brackets."""
    return f"{feature_label(feature)} ({format_value(feature, value)})"
