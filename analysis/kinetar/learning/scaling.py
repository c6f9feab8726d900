"""Features as ranks among the training data. They are skewed, and one outlier would own a range."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from kinetar.arrays import Floats
from kinetar.learning.learner import Shaped

_KNOTS = 101


@dataclass(frozen=True, eq=False)
class Ranks(Shaped):
    quantiles: Floats
    shapes: ClassVar = {"quantiles": "qf"}

    @classmethod
    def fit(cls, values: Floats) -> "Ranks":
        # Rounding may leave one quantile a hair below the one before.
        knots = np.nanquantile(values, np.linspace(0, 1, _KNOTS), axis=0)
        return cls(np.maximum.accumulate(knots))

    def check(self, sizes: Mapping[str, int]) -> None:
        if (np.diff(self.quantiles, axis=0) < 0).any():
            raise ValueError("quantiles do not rise")

    def filled(self, values: Floats) -> Floats:
        """With the median where one is missing."""
        return np.where(np.isnan(values), self.quantiles[len(self.quantiles) // 2], values)

    def of(self, values: Floats) -> Floats:
        """From -1 to 1. Tied values get the middle of their ranks."""
        ranks = np.linspace(-1, 1, len(self.quantiles))
        return np.column_stack(
            [
                (np.interp(column, knots, ranks) - np.interp(-column, -knots[::-1], ranks)) / 2
                for column, knots in zip(self.filled(values).T, self.quantiles.T, strict=True)
            ]
        )
