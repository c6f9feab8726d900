"""Tells when a recording is unlike all that a model was trained on."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from kinetar.arrays import Floats
from kinetar.learning.examples import Example, table_of
from kinetar.learning.learner import Shaped
from kinetar.learning.methods.base import label_of, stated
from kinetar.learning.scaling import Ranks

_BEYOND_RANGE = 0.25
_BEYOND_FARTHEST = 1.5


@dataclass(frozen=True, eq=False)
class Familiar(Shaped):
    quantiles: Floats
    ever_missing: Floats
    precision: Floats
    """The inverse of the ranks' covariance."""
    farthest: Floats
    shapes: ClassVar = {"quantiles": "qf", "ever_missing": "f", "precision": "ff", "farthest": ""}

    @classmethod
    def fit(cls, items: Sequence[Example], features: Sequence[str]) -> "Familiar":
        from sklearn.covariance import ledoit_wolf

        values = table_of(items, features)
        ranks = Ranks.fit(values)
        ranked = ranks.of(values)
        covariance = ledoit_wolf(ranked, assume_centered=True)[0] + 1e-3 * np.eye(len(features))
        precision = np.linalg.inv(covariance)
        farthest = np.array(_distances(ranked, precision).max())
        return cls(ranks.quantiles, np.isnan(values).max(axis=0).astype(float), precision, farthest)

    def oddities(self, item: Example, features: Sequence[str]) -> list[str]:
        """Ranks end where the training data does, so the range is checked by itself."""
        [values], low, high = table_of([item], features), self.quantiles[0], self.quantiles[-1]
        beyond = np.maximum(low - values, values - high) > _BEYOND_RANGE * (high - low)
        lacking = np.isnan(values) & (self.ever_missing == 0)
        found = [
            f"{stated(features[n], values[n])} is out of range"
            for n in np.flatnonzero(beyond).tolist()
        ]
        found += [f"{label_of(features[n])} is missing" for n in np.flatnonzero(lacking).tolist()]
        [distance] = _distances(Ranks(self.quantiles).of(values[None]), self.precision)
        if not found and distance > _BEYOND_FARTHEST * self.farthest:
            return ["its measures do not go together as theirs do"]
        return found


def _distances(ranked: Floats, precision: Floats) -> Floats:
    return np.asarray(np.sqrt(np.abs((ranked @ precision * ranked).sum(axis=1))))
