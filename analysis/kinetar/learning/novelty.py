"""Detection of recordings that are unlike a model's training data."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from kinetar.arrays import Floats
from kinetar.learning.core.examples import Example, feature_matrix
from kinetar.learning.core.scaling import RankScaler
from kinetar.learning.methods.base import feature_label, format_feature
from kinetar.modelling.parameters import ValidatedArrays

_RANGE_MARGIN = 0.25
_DISTANCE_FACTOR = 1.5


@dataclass(frozen=True, eq=False)
class NoveltyDetector(ValidatedArrays):
    """A summary of the training features, against which new examples are checked.

    Attributes:
        quantiles: The quantiles of each feature, as in `RankScaler`.
        ever_missing: For each feature, 1 if it was missing in any training example, or else 0.
        precision: The inverse of the covariance matrix of the ranks.
        farthest: The largest Mahalanobis distance of any training example.
    """

    quantiles: Floats
    ever_missing: Floats
    precision: Floats
    farthest: Floats
    shapes: ClassVar = {"quantiles": "qf", "ever_missing": "f", "precision": "ff", "farthest": ""}

    @classmethod
    def fit(cls, items: Sequence[Example], features: Sequence[str]) -> "NoveltyDetector":
        """Summarise the `features` of the training examples `items`."""
        from sklearn.covariance import ledoit_wolf

        values = feature_matrix(items, features)
        ranks = RankScaler.fit(values)
        ranked = ranks.transform(values)
        covariance = ledoit_wolf(ranked, assume_centered=True)[0] + 1e-3 * np.eye(len(features))
        precision = np.linalg.inv(covariance)
        farthest = np.array(_mahalanobis(ranked, precision).max())
        return cls(ranks.quantiles, np.isnan(values).max(axis=0).astype(float), precision, farthest)

    def anomalies(self, item: Example, features: Sequence[str]) -> list[str]:
        """Return a phrase for each way in which the `features` of `item` are unusual.

        Ranks saturate at the ends of the training data, so the distance cannot reveal an extreme
        value. The range of each feature is therefore checked separately.
        """
        [values], low, high = (
            feature_matrix([item], features),
            self.quantiles[0],
            self.quantiles[-1],
        )
        out_of_range = np.maximum(low - values, values - high) > _RANGE_MARGIN * (high - low)
        newly_missing = np.isnan(values) & (self.ever_missing == 0)
        reasons = [
            f"{format_feature(features[n], values[n])} is out of range"
            for n in np.flatnonzero(out_of_range).tolist()
        ]
        reasons += [
            f"{feature_label(features[n])} is missing"
            for n in np.flatnonzero(newly_missing).tolist()
        ]
        [distance] = _mahalanobis(
            RankScaler(self.quantiles).transform(values[None]), self.precision
        )
        if not reasons and distance > _DISTANCE_FACTOR * self.farthest:
            return ["its measures do not go together as theirs do"]
        return reasons


def _mahalanobis(ranked: Floats, precision: Floats) -> Floats:
    return np.asarray(np.sqrt(np.abs((ranked @ precision * ranked).sum(axis=1))))
