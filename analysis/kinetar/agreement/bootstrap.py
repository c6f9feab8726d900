"""Percentile intervals from resampling whole patients, whose recordings are not independent."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array

from kinetar.agreement.coefficients import ratio
from kinetar.arrays import Floats, Indices, Mask

RESAMPLES = 2000
FEWEST_CLUSTERS = 5
_LEAST_SHARE_DEFINED = 0.9

Interval = tuple[float, float]


@dataclass(frozen=True)
class Estimate:
    value: float | None
    interval: Interval | None
    """95 %. None where the sample is too small for one."""

    @classmethod
    def of(cls, draws: Floats) -> "Estimate":
        """From a figure of `Bootstrap.sums`."""
        defined = draws[1:][np.isfinite(draws[1:])]
        if not np.isfinite(draws[0]):
            return cls(None, None)
        if defined.size < _LEAST_SHARE_DEFINED * RESAMPLES:
            return cls(float(draws[0]), None)
        low, high = np.percentile(defined, [2.5, 97.5])
        # Resamples that are all alike show a lack of data, not certainty.
        return cls(float(draws[0]), None if np.isclose(low, high) else (float(low), float(high)))


class Bootstrap:
    """All figures share the same seeded resamples, so their differences have intervals too."""

    def __init__(self, clusters: Indices) -> None:
        self._clusters = np.unique(clusters, return_inverse=True)[1]
        count = int(self._clusters.max(initial=0)) + 1
        drawn = np.random.default_rng(0).multinomial(count, np.full(count, 1 / count), RESAMPLES)
        self._weights = np.vstack([np.ones(count), drawn], dtype=np.float64)

    def sums(self, terms: Floats) -> Floats:
        """Sums over the first axis, the recordings: of the sample itself, then of each resample."""
        by_cluster = np.zeros((self._weights.shape[1], int(np.prod(terms.shape[1:]))))
        np.add.at(by_cluster, self._clusters, terms.reshape(len(terms), by_cluster.shape[1]))
        sums: Floats = self._weights @ by_cluster
        if np.count_nonzero(by_cluster.any(axis=1)) < FEWEST_CLUSTERS:
            sums[1:] = np.nan
        return sums.reshape(-1, *terms.shape[1:])

    def mean(self, totals: Floats, counts: Floats) -> Floats:
        return ratio(*self.sums(np.column_stack([totals, counts])).T)

    def sums_by(self, bins: Indices, counted: Mask) -> Floats:
        """How many of these recordings fall into each bin."""
        shape = (self._weights.shape[1], int(bins.max()) + 1)
        table = coo_array((counted.astype(float), (self._clusters, bins)), shape=shape)
        sums: Floats = self._weights @ table
        if len(np.unique(self._clusters[counted])) < FEWEST_CLUSTERS:
            sums[1:] = np.nan
        return sums
