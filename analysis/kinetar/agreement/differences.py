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
    method: Method
    between: Literal["media", "raters", "groups"]
    within: str
    """The ratings that it is made on, in words."""
    n: int
    statistic: float | None
    """H, the first sample's U, or the smaller sum of ranks."""
    p: float | None
    """Two-sided. None where nothing differs, so that nothing can be ranked."""


def rank_tests(ratings: Ratings) -> list[RankTest]:
    return [*_of_media(ratings), *_of_raters(ratings), *_of_groups(ratings)]


def _of_media(ratings: Ratings) -> Iterator[RankTest]:
    by_medium = [ratings.table(medium) for medium in ratings.media]
    yield from _unpaired("kruskal-wallis", "media", "all ratings", by_medium)
    differences = np.subtract(*ratings.twins())
    yield from _paired("each recording's mean", means_by_recording(differences))
    for group, members in ratings.groups.items():
        within = f"each recording's mean, group {group}"
        yield from _paired(within, means_by_recording(differences[members]))
    for rater in ratings.raters:
        own = [ratings.table(medium, rater) for medium in (AVATAR, VIDEO)]
        yield from _unpaired("mann-whitney", "media", f"ratings by {rater}", own)
        own_differences = means_by_recording(np.subtract(*ratings.twins(rater)))
        yield from _paired(f"ratings by {rater}", own_differences)


def _of_raters(ratings: Ratings) -> Iterator[RankTest]:
    for medium in [None, *ratings.media] if len(ratings.media) > 1 else [None]:
        by_rater = [ratings.table(medium, rater) for rater in ratings.raters]
        yield from _unpaired("kruskal-wallis", "raters", f"{medium or 'all'} ratings", by_rater)


def _of_groups(ratings: Ratings) -> Iterator[RankTest]:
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
    # Rounding can leave H a hair below 0, where scipy gives no p.
    yield RankTest(method, between, within, pooled.size, statistic, 1.0 if np.isnan(p) else p)


def _paired(within: str, differences: Floats) -> Iterator[RankTest]:
    if differences.any():
        # Means that are equal must tie, whatever the order in which they were summed.
        result = stats.wilcoxon(differences.round(9))
        statistic, p = float(result.statistic), float(result.pvalue)
        yield RankTest("wilcoxon", "media", within, differences.size, statistic, p)
    elif differences.size:
        yield RankTest("wilcoxon", "media", within, differences.size, None, None)
