"""What the methods on measures share: fill in, rank, select."""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, Generic, Self, TypeVar

import numpy as np

from kinetar.arrays import Floats, Indices
from kinetar.errors import InputError
from kinetar.learning.examples import Example, Examples, table_of
from kinetar.learning.learner import Arrays, Learner, Prediction, Shaped
from kinetar.learning.scaling import Ranks
from kinetar.learning.selection import select
from kinetar.learning.settings import Progress, Selection, Settings
from kinetar.tasks import TASKS

Core = TypeVar("Core", bound=Shaped)

_MEASURES = {measure.key: measure for task in TASKS.values() for measure in task.measures}
_MOST_REASONS = 3
_LEAST_EFFECT = 0.05


@dataclass(frozen=True, eq=False)
class OnFeatures(Learner, Generic[Core]):
    features: Sequence[str]
    ranks: Ranks
    core: Core

    core_type: ClassVar[type[Shaped]]
    selection: ClassVar[Selection]
    on_ranks: ClassVar[bool] = True

    @classmethod
    @abstractmethod
    def fit_core(cls, inputs: Floats, labels: Indices, subjects: Indices) -> Core: ...

    @abstractmethod
    def predict_from(self, inputs: Floats) -> Prediction: ...

    @classmethod
    def offered(cls, features: Sequence[str]) -> Sequence[str]:
        return features

    @classmethod
    def fit(cls, examples: Examples, settings: Settings, progress: Progress) -> Self:
        rated = examples.rated
        names = np.array(cls.offered(rated.features), dtype=object)
        values = table_of(rated.items, list(names))
        usable = np.fmax.reduce(values, initial=-np.inf) > np.fmin.reduce(values, initial=np.inf)
        usable &= np.isfinite(values).mean(axis=0) >= 0.5
        if not usable.any():
            raise InputError("No feature varies and is there for half of the examples: add one.")
        names, values = names[usable], values[:, usable]
        ranked = Ranks.fit(values).of(values)
        chosen = select(settings.selection or cls.selection, ranked, rated.labels, rated.subjects)
        ranks = Ranks.fit(values[:, chosen])
        inputs = ranked[:, chosen] if cls.on_ranks else ranks.filled(values[:, chosen])
        return cls(list(names[chosen]), ranks, cls.fit_core(inputs, rated.labels, rated.subjects))

    @classmethod
    def restore(cls, features: Sequence[str], arrays: Arrays) -> Self:
        ranks, core = (kind.checked(arrays, f=len(features)) for kind in (Ranks, cls.core_type))
        return cls(features, ranks, core)  # type: ignore[arg-type]

    def arrays(self) -> Arrays:
        return vars(self.ranks) | vars(self.core)

    def inputs(self, items: Sequence[Example]) -> Floats:
        values = table_of(items, self.features)
        return self.ranks.of(values) if self.on_ranks else self.ranks.filled(values)

    def predict(self, items: Sequence[Example]) -> Prediction:
        return self.predict_from(self.inputs(items))

    def describe(self) -> list[str]:
        """Each feature's effect between its quartiles, with the others at their medians."""
        low, high = (self.predict_from(step * np.eye(len(self.features))) for step in (-0.5, 0.5))
        effects = high.continuous - low.continuous
        return [
            f"{label_of(self.features[n])}: {effects[n]:+z.2f} from its lower quartile to its upper"
            for n in np.argsort(-np.abs(effects))
        ]

    def explain(self, item: Example) -> list[str]:
        """What the score would lose if one measure were the median."""
        [own] = self.inputs([item])
        without = np.where(np.eye(len(own), dtype=bool), 0, own)
        actual, *others = self.predict_from(np.vstack([own, without])).continuous
        effects = actual - np.array(others)
        return [
            f"{stated(name, value)} {'raises' if effects[n] > 0 else 'lowers'} it by "
            f"{abs(effects[n]):.2f} against the usual value"
            for n in np.argsort(-np.abs(effects))[:_MOST_REASONS]
            if abs(effects[n]) >= _LEAST_EFFECT
            and (value := item.measures.get(name := self.features[n])) is not None
        ] or ["No single measure moves it much"]


def label_of(feature: str) -> str:
    return _MEASURES[feature].label if feature in _MEASURES else feature


def quantity(feature: str, value: float) -> str:
    return f"{value:.4g} {_MEASURES[feature].unit if feature in _MEASURES else ''}".strip()


def stated(feature: str, value: float) -> str:
    return f"{label_of(feature)} ({quantity(feature, value)})"
