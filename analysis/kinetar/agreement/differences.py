"""Rank tests of whether scores differ between media, raters or groups."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from scipy import stats

from kinetar.agreement.ratings import AVATAR, VIDEO, Ratings, means_by_recording
from kinetar.arrays import Floats

Method = Literal["kruskal-wallis", "mann-whitney", "wilcoxon"]


@dataclass(frozen=True)
class RankTest:
    """The result of one rank test.

    Attributes:
        method: The test.
        between: What was compared.
        within: A description of the ratings that were tested.
        n: The number of values, or of pairs for a paired test.
        statistic: Kruskal-Wallis H, the first sample's Mann-Whitney U, or Wilcoxon's smaller rank
            sum. None if `p` is.
        p: The two-sided p-value, or None if no values differ and so none can be ranked.
    """

    method: Method
    between: Literal["media", "raters", "groups"]
    within: str
    n: int
    statistic: float | None
    p: float | None


def rank_tests(ratings: Ratings) -> list[RankTest]:
    """Return the tests between media, between raters and between groups of `ratings`."""
    return [*_between_media(ratings), *_between_raters(ratings), *_between_groups(ratings)]


def _between_media(ratings: Ratings) -> Iterator[RankTest]:
    by_medium = [ratings.table(medium) for medium in ratings.media]
    yield from _unpaired("kruskal-wallis", "media", "all ratings", by_medium)
    differences = np.subtract(*ratings.paired_scores())
    yield from _paired("each recording's mean", means_by_recording(differences))
    for group, members in ratings.groups.items():
        within = f"each recording's mean, group {group}"
        yield from _paired(within, means_by_recording(differences[members]))
    for rater in ratings.raters:
        rater_scores = [ratings.table(medium, rater) for medium in (AVATAR, VIDEO)]
        yield from _unpaired("mann-whitney", "media", f"ratings by {rater}", rater_scores)
        rater_differences = means_by_recording(np.subtract(*ratings.paired_scores(rater)))
        yield from _paired(f"ratings by {rater}", rater_differences)


def _between_raters(ratings: Ratings) -> Iterator[RankTest]:
    for medium in [None, *ratings.media] if len(ratings.media) > 1 else [None]:
        by_rater = [ratings.table(medium, rater) for rater in ratings.raters]
        yield from _unpaired("kruskal-wallis", "raters", f"{medium or 'all'} ratings", by_rater)


def _between_groups(ratings: Ratings) -> Iterator[RankTest]:
    method: Method = "mann-whitney" if len(ratings.groups) == 2 else "kruskal-wallis"
    for medium in ratings.media:
        table = ratings.table(medium)
        by_group = [means_by_recording(table[members]) for members in ratings.groups.values()]
        yield from _unpaired(method, "groups", f"each recording's mean, {medium}", by_group)


def _unpaired(
    method: Method,
    between: Literal["media", "raters", "groups"],
    within: str,
    tables: Sequence[Floats],
) -> Iterator[RankTest]:
    samples = [scores for table in tables if (scores := table[np.isfinite(table)]).size]
    if len(samples) < 2:
        return
    pooled = np.concatenate(samples)
    if np.ptp(pooled) == 0:
        yield RankTest(method, between, within, pooled.size, None, None)
        return
    test: Any = stats.kruskal if method == "kruskal-wallis" else stats.mannwhitneyu
    statistic, p = map(float, test(*samples))
    # Rounding errors can make H slightly negative, for which scipy returns NaN as p.
    yield RankTest(method, between, within, pooled.size, statistic, 1.0 if np.isnan(p) else p)


def _paired(within: str, differences: Floats) -> Iterator[RankTest]:
    if differences.any():
        # Round the means, so that equal ones tie whatever the order of their summation.
        result = stats.wilcoxon(differences.round(9))
        statistic, p = float(result.statistic), float(result.pvalue)
        yield RankTest("wilcoxon", "media", within, differences.size, statistic, p)
    elif differences.size:
        yield RankTest("wilcoxon", "media", within, differences.size, None, None)
