"""Scaling of features to their ranks among the training data.

Ranks are used because the features are skewed, and one outlier would dominate a linear scale.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from kinetar.arrays import Floats
from kinetar.modelling.parameters import ValidatedArrays

_QUANTILE_COUNT = 101


@dataclass(frozen=True, eq=False)
class RankScaler(ValidatedArrays):
    """A quantile transform of each feature.

    Attributes:
        quantiles: Evenly spaced quantiles of the training data, of shape (quantiles, features).
    """

    quantiles: Floats
    shapes: ClassVar = {"quantiles": "qf"}

    @classmethod
    def fit(cls, values: Floats) -> "RankScaler":
        """Compute the quantiles of `values`, of shape (examples, features), ignoring NaN."""
        # Rounding errors can leave a quantile slightly below the previous one.
        knots = np.nanquantile(values, np.linspace(0, 1, _QUANTILE_COUNT), axis=0)
        return cls(np.maximum.accumulate(knots))

    def check(self, sizes: Mapping[str, int]) -> None:
        """Raise `ValueError` unless the quantiles are in ascending order."""
        if (np.diff(self.quantiles, axis=0) < 0).any():
            raise ValueError("quantiles do not rise")

    def impute(self, values: Floats) -> Floats:
        """Return `values` with each NaN replaced by the median of its feature."""
        return np.where(np.isnan(values), self.quantiles[len(self.quantiles) // 2], values)

    def transform(self, values: Floats) -> Floats:
        """Return the ranks of `values`, from -1 to 1. Ties get the middle of their ranks."""
        ranks = np.linspace(-1, 1, len(self.quantiles))
        return np.column_stack(
            [
                (np.interp(column, knots, ranks) - np.interp(-column, -knots[::-1], ranks)) / 2
                for column, knots in zip(self.impute(values).T, self.quantiles.T, strict=True)
            ]
        )
