"""Percentile intervals from a cluster bootstrap.

Whole patients are resampled, because the recordings of one patient are not independent.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array

from kinetar.agreement.coefficients import ratio
from kinetar.arrays import Floats, Indices, Mask

RESAMPLES = 2000
MIN_CLUSTERS = 5
_MIN_DEFINED_FRACTION = 0.9

Interval = tuple[float, float]


@dataclass(frozen=True)
class Estimate:
    """A statistic with its confidence interval."""

    value: float | None
    """The statistic of the sample, or None if it is undefined."""
    interval: Interval | None
    """The 95 % interval, or None if the sample is too small for one."""

    @classmethod
    def from_draws(cls, draws: Floats) -> "Estimate":
        """Summarise the bootstrap distribution of a statistic.

        Args:
            draws: The statistic of the sample, followed by that of each resample, in the order of
                `Bootstrap.sums`. NaN marks an undefined value.

        Returns:
            The sample's value, with the 2.5th and 97.5th percentiles as its interval.
        """
        defined = draws[1:][np.isfinite(draws[1:])]
        if not np.isfinite(draws[0]):
            return cls(None, None)
        if defined.size < _MIN_DEFINED_FRACTION * RESAMPLES:
            return cls(float(draws[0]), None)
        low, high = np.percentile(defined, [2.5, 97.5])
        # If all resamples give the same value, that shows a lack of data and not certainty, so no
        # interval is reported.
        return cls(float(draws[0]), None if np.isclose(low, high) else (float(low), float(high)))


class Bootstrap:
    """A fixed, seeded set of resamples of the clusters.

    All statistics use the same resamples, so the differences between them have intervals too.

    Args:
        clusters: The patient of each recording, as an integer.
    """

    def __init__(self, clusters: Indices) -> None:
        self._clusters = np.unique(clusters, return_inverse=True)[1]
        count = int(self._clusters.max(initial=0)) + 1
        drawn = np.random.default_rng(0).multinomial(count, np.full(count, 1 / count), RESAMPLES)
        self._weights = np.vstack([np.ones(count), drawn], dtype=np.float64)

    def sums(self, terms: Floats) -> Floats:
        """Sum values over the recordings, in the sample and in each resample.

        Args:
            terms: An array whose first axis is the recordings.

        Returns:
            An array whose first axis is the sample followed by the `RESAMPLES` resamples. The
            resamples are NaN if fewer than `MIN_CLUSTERS` clusters contribute.
        """
        by_cluster = np.zeros((self._weights.shape[1], int(np.prod(terms.shape[1:]))))
        np.add.at(by_cluster, self._clusters, terms.reshape(len(terms), by_cluster.shape[1]))
        sums: Floats = self._weights @ by_cluster
        if np.count_nonzero(by_cluster.any(axis=1)) < MIN_CLUSTERS:
            sums[1:] = np.nan
        return sums.reshape(-1, *terms.shape[1:])

    def mean(self, totals: Floats, counts: Floats) -> Floats:
        """Return the sum of `totals` over the sum of `counts`, for the sample and each resample."""
        return ratio(*self.sums(np.column_stack([totals, counts])).T)

    def bin_counts(self, bins: Indices, counted: Mask) -> Floats:
        """Count the recordings in each bin, in the sample and in each resample.

        Args:
            bins: The bin of each recording.
            counted: A mask of the recordings to count.

        Returns:
            The counts, of shape (1 + resamples, bins), with NaN as in `sums`.
        """
        shape = (self._weights.shape[1], int(bins.max()) + 1)
        table = coo_array((counted.astype(float), (self._clusters, bins)), shape=shape)
        sums: Floats = self._weights @ table
        if len(np.unique(self._clusters[counted])) < MIN_CLUSTERS:
            sums[1:] = np.nan
        return sums
