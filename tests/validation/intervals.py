"""Figures with their 95 % intervals, as text."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np
from scipy.stats import binomtest, mannwhitneyu


@dataclass(frozen=True)
class Estimate:
    value: float
    low: float
    high: float

    def __format__(self, spec: str) -> str:
        return f"{self.value:{spec}} ({self.low:{spec}} to {self.high:{spec}})"


def share(flags) -> str:
    """With Wilson's interval."""
    flags = list(map(bool, flags))
    low, high = binomtest(sum(flags), len(flags)).proportion_ci(method="wilson")
    return f"{sum(flags)} of {len(flags)} ({100 * low:.0f} to {100 * high:.0f} %)"


def bootstrap(statistic, *groups) -> Estimate:
    """Resamples the members of each group, such as people, so a person's data stays whole."""
    random = np.random.default_rng(0)
    draws = [
        statistic(
            *([group[n] for n in random.integers(len(group), size=len(group))] for group in groups)
        )
        for _ in range(500)
    ]
    return Estimate(statistic(*groups), *np.quantile(draws, [0.025, 0.975]))


def auc(higher, lower) -> float:
    """Of values, or of each person's list of them."""
    higher, lower = np.hstack(higher), np.hstack(lower)
    return mannwhitneyu(higher, lower, method="asymptotic").statistic / (len(higher) * len(lower))


def by_person(rows, value) -> list[list]:
    people = defaultdict(list)
    for row in rows:
        people[row["subject"]].append(value(row))
    return list(people.values())
