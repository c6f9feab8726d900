"""Ratings in, a study's statistics out."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from kinetar.agreement import coefficients
from kinetar.agreement.bootstrap import FEWEST_CLUSTERS, RESAMPLES, Bootstrap, Estimate
from kinetar.agreement.differences import RankTest, rank_tests
from kinetar.agreement.pairs import Comparison, Pair, compare
from kinetar.agreement.ratings import AVATAR, VIDEO, Ratings
from kinetar.arrays import Floats

_SMALL_SAMPLE = 30


@dataclass(frozen=True, kw_only=True)
class Icc:
    medium: str
    raters: int
    n: int
    """The recordings that all of them scored."""
    icc_2_1: Estimate
    icc_2_k: Estimate
    icc_3_1: Estimate


@dataclass(frozen=True, kw_only=True)
class Bias:
    group: str | None
    """None for all recordings."""
    n: int
    """How often a rater scored a recording in both media."""
    mean_avatar: float
    mean_video: float
    avatar_minus_video: Estimate


@dataclass(frozen=True, kw_only=True)
class Box:
    of: str
    medium: str
    n: int
    mean: float
    quartiles: tuple[float, ...]
    """From the lowest score to the highest: five numbers."""


@dataclass(frozen=True, kw_only=True)
class Agreement:
    recordings: int
    patients: int | None
    """None unless each recording's is known."""
    raters: list[str]
    media: list[str]
    resamples: int
    pairs: list[Pair]
    comparisons: list[Comparison]
    icc: list[Icc]
    bias: list[Bias]
    tests: list[RankTest]
    by_group: list[Box]
    by_rater: list[Box]
    notes: list[str]


def analyse(ratings: Ratings) -> Agreement:
    bootstrap = Bootstrap(ratings.clusters)
    pairs, comparisons = compare(ratings, bootstrap)
    patients = {each.patient for each in ratings.about}
    groups = ratings.groups or {"all": np.ones(len(ratings.about), dtype=bool)}
    return Agreement(
        recordings=len(ratings.about),
        patients=None if "" in patients else len(patients),
        raters=ratings.raters,
        media=ratings.media,
        resamples=RESAMPLES,
        pairs=pairs,
        comparisons=comparisons,
        icc=list(_iccs(ratings, bootstrap)),
        bias=list(_biases(ratings, bootstrap)),
        tests=rank_tests(ratings),
        by_group=[
            box
            for group, members in groups.items()
            for medium in ratings.media
            for box in _box(group, medium, ratings.table(medium)[members])
        ],
        by_rater=[
            box
            for rater in ratings.raters
            for medium in ratings.media
            for box in _box(rater, medium, ratings.table(medium, rater))
        ],
        notes=[*ratings.notes, *_on_the_data(ratings), *_on_the_figures(ratings, pairs)],
    )


def _iccs(ratings: Ratings, bootstrap: Bootstrap) -> Iterator[Icc]:
    for medium in ratings.media:
        if (table := ratings.table(medium)).shape[1] > 1:
            sums = bootstrap.sums(coefficients.icc_terms(table))
            single, mean, consistent = map(Estimate.of, coefficients.icc(sums))
            yield Icc(
                medium=medium,
                raters=table.shape[1],
                n=int(sums[0, 0]),
                icc_2_1=single,
                icc_2_k=mean,
                icc_3_1=consistent,
            )


def _biases(ratings: Ratings, bootstrap: Bootstrap) -> Iterator[Bias]:
    avatar, video = ratings.twins()
    terms = np.nansum([np.isfinite(avatar), avatar, video], axis=2).T
    for group, members in [(None, np.ones(len(terms), dtype=bool)), *ratings.groups.items()]:
        count, on_avatar, on_video = bootstrap.sums(terms * members[:, None]).T
        if count[0]:
            yield Bias(
                group=group,
                n=int(count[0]),
                mean_avatar=float(on_avatar[0] / count[0]),
                mean_video=float(on_video[0] / count[0]),
                avatar_minus_video=Estimate.of(coefficients.ratio(on_avatar - on_video, count)),
            )


def _box(of: str, medium: str, table: Floats) -> Iterator[Box]:
    if (scores := table[np.isfinite(table)]).size:
        quartiles = tuple(np.percentile(scores, [0, 25, 50, 75, 100]).tolist())
        yield Box(of=of, medium=medium, n=scores.size, mean=scores.mean(), quartiles=quartiles)


def _on_the_data(ratings: Ratings) -> Iterator[str]:
    lacking = {
        ratings.label(column): count
        for column, scores in ratings.scores.items()
        if not column.repeat and (count := np.isnan(scores).sum())
    }
    if lacking:
        listed = ", ".join(f"{count} by {label}" for label, count in lacking.items())
        yield (
            f"Recordings without a score: {listed}. "
            "A pair uses those that both scored, and the ICC those that all did."
        )
    for column, scores in ratings.scores.items():
        given = scores[np.isfinite(scores)]
        if given.size > 1 and np.ptp(given) == 0:
            yield (
                f"{ratings.label(column)} always gave {given[0]:.0f}, so each of their kappas is 0 "
                "or undefined, however well they agree."
            )
    if ratings.groups and (ungrouped := sum(not each.group for each in ratings.about)):
        yield f"Recordings without a group, left out of the figures by group: {ungrouped}."
    if not all(each.patient for each in ratings.about):
        yield (
            "Where no patient is named, a recording is resampled by itself. If patients have "
            "several recordings, the intervals are too narrow."
        )


def _on_the_figures(ratings: Ratings, pairs: Sequence[Pair]) -> Iterator[str]:
    kinds = {(pair.kind, pair.media) for pair in pairs}
    if not pairs:
        yield "No recording has two ratings yet, so there is no agreement to measure."
        return
    if FEWEST_CLUSTERS <= (independent := int(ratings.clusters.max()) + 1) < _SMALL_SAMPLE:
        yield (
            f"The sample is small: the bootstrap has only {independent} independent cases. Its "
            "intervals are rough, and likely too narrow."
        )
    if any(pair.kappa_linear is None for pair in pairs):
        yield "Kappa is undefined where both gave one and the same score. Means leave that out."
    if any(None in pair.intervals.values() for pair in pairs):
        yield (
            f"An interval is left out where fewer than {FEWEST_CLUSTERS} patients or recordings "
            "bear the figure, where it is undefined in over a tenth of the resamples, or where "
            "they hardly differ."
        )
    if {AVATAR, VIDEO} <= {*ratings.media} and ("between-raters", (VIDEO, VIDEO)) not in kinds:
        yield (
            "No two raters scored the same video. Without their agreement, that of the avatar "
            "with video cannot be called high or low."
        )
