"""Computation of all the statistics of a rating study."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from kinetar.agreement import coefficients
from kinetar.agreement.bootstrap import MIN_CLUSTERS, RESAMPLES, Bootstrap, Estimate
from kinetar.agreement.differences import RankTest, rank_tests
from kinetar.agreement.pairs import Comparison, Pair, compare
from kinetar.agreement.ratings import AVATAR, VIDEO, Ratings
from kinetar.arrays import Floats

_SMALL_SAMPLE_SIZE = 30


@dataclass(frozen=True, kw_only=True)
class Icc:
    """Shrout and Fleiss's intraclass correlations among the raters of one medium.

    Attributes:
        medium: The medium.
        raters: The number of raters.
        n: The number of recordings that all of them scored.
        icc_2_1: The absolute agreement of a single rater.
        icc_2_k: The absolute agreement of the mean of all raters.
        icc_3_1: The consistency of a single rater, which ignores constant offsets.
    """

    medium: str
    raters: int
    n: int
    icc_2_1: Estimate
    icc_2_k: Estimate
    icc_3_1: Estimate


@dataclass(frozen=True, kw_only=True)
class Bias:
    """The difference between scores of the avatar and of video, by the same raters.

    Attributes:
        group: The group of recordings, or None for all of them.
        n: The number of times that a rater scored a recording in both media.
        mean_avatar: The mean of those scores of the avatar.
        mean_video: The mean of those scores of video.
        avatar_minus_video: The mean difference. If it is positive, the avatar was rated worse.
    """

    group: str | None
    n: int
    mean_avatar: float
    mean_video: float
    avatar_minus_video: Estimate


@dataclass(frozen=True, kw_only=True)
class BoxPlot:
    """The distribution of the scores of one group or rater in one medium.

    Attributes:
        of: The name of the group or rater.
        medium: The medium.
        n: The number of scores.
        mean: The mean score.
        quartiles: The minimum, the three quartiles and the maximum.
    """

    of: str
    medium: str
    n: int
    mean: float
    quartiles: tuple[float, ...]


@dataclass(frozen=True, kw_only=True)
class Agreement:
    """The statistics of a rating study.

    Attributes:
        recordings: The number of recordings with at least one score.
        patients: The number of patients, or None unless every recording names its patient.
        raters: The names of the human raters.
        media: The media in which they rated.
        resamples: The number of bootstrap resamples behind each interval.
        pairs: The agreement of each pair of rating columns.
        comparisons: The means over the pairs of each kind.
        icc: The intraclass correlations of each medium that has several raters.
        bias: The bias of the avatar, overall and by group.
        tests: The rank tests of differences between media, raters and groups.
        by_group: The distribution of scores in each group and medium.
        by_rater: The distribution of scores of each rater in each medium.
        notes: Caveats about the data and the statistics, for the reader.
    """

    recordings: int
    patients: int | None
    raters: list[str]
    media: list[str]
    resamples: int
    pairs: list[Pair]
    comparisons: list[Comparison]
    icc: list[Icc]
    bias: list[Bias]
    tests: list[RankTest]
    by_group: list[BoxPlot]
    by_rater: list[BoxPlot]
    notes: list[str]


def analyse(ratings: Ratings) -> Agreement:
    """Compute the statistics of `ratings`, with 95 % intervals from resampling patients."""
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
            for box in _box_plot(group, medium, ratings.table(medium)[members])
        ],
        by_rater=[
            box
            for rater in ratings.raters
            for medium in ratings.media
            for box in _box_plot(rater, medium, ratings.table(medium, rater))
        ],
        notes=[*ratings.notes, *_data_notes(ratings), *_statistics_notes(ratings, pairs)],
    )


def _iccs(ratings: Ratings, bootstrap: Bootstrap) -> Iterator[Icc]:
    for medium in ratings.media:
        if (table := ratings.table(medium)).shape[1] > 1:
            sums = bootstrap.sums(coefficients.icc_terms(table))
            single, mean, consistency = map(Estimate.from_draws, coefficients.icc(sums))
            yield Icc(
                medium=medium,
                raters=table.shape[1],
                n=int(sums[0, 0]),
                icc_2_1=single,
                icc_2_k=mean,
                icc_3_1=consistency,
            )


def _biases(ratings: Ratings, bootstrap: Bootstrap) -> Iterator[Bias]:
    avatar, video = ratings.paired_scores()
    terms = np.nansum([np.isfinite(avatar), avatar, video], axis=2).T
    for group, members in [(None, np.ones(len(terms), dtype=bool)), *ratings.groups.items()]:
        count, on_avatar, on_video = bootstrap.sums(terms * members[:, None]).T
        if count[0]:
            yield Bias(
                group=group,
                n=int(count[0]),
                mean_avatar=float(on_avatar[0] / count[0]),
                mean_video=float(on_video[0] / count[0]),
                avatar_minus_video=Estimate.from_draws(
                    coefficients.ratio(on_avatar - on_video, count)
                ),
            )


def _box_plot(of: str, medium: str, table: Floats) -> Iterator[BoxPlot]:
    if (scores := table[np.isfinite(table)]).size:
        quartiles = tuple(np.percentile(scores, [0, 25, 50, 75, 100]).tolist())
        yield BoxPlot(of=of, medium=medium, n=scores.size, mean=scores.mean(), quartiles=quartiles)


def _data_notes(ratings: Ratings) -> Iterator[str]:
    missing_counts = {
        ratings.label(column): count
        for column, scores in ratings.scores.items()
        if not column.repeat and (count := np.isnan(scores).sum())
    }
    if missing_counts:
        listed = ", ".join(f"{count} by {label}" for label, count in missing_counts.items())
        yield (
            f"Recordings without a score: {listed}. "
            "Each pair is compared on the recordings that both raters scored, and the ICC uses "
            "those that all raters scored."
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


def _statistics_notes(ratings: Ratings, pairs: Sequence[Pair]) -> Iterator[str]:
    kinds = {(pair.kind, pair.media) for pair in pairs}
    if not pairs:
        yield "No recording has two ratings yet, so there is no agreement to measure."
        return
    if MIN_CLUSTERS <= (cluster_count := int(ratings.clusters.max()) + 1) < _SMALL_SAMPLE_SIZE:
        yield (
            f"The sample is small: the bootstrap has only {cluster_count} independent cases. Its "
            "intervals are rough, and likely too narrow."
        )
    if any(pair.kappa_linear is None for pair in pairs):
        yield (
            "Kappa is undefined where both raters gave the same score to every recording. "
            "Such pairs are left out of the mean kappa."
        )
    if any(None in pair.intervals.values() for pair in pairs):
        yield (
            f"An interval is left out where fewer than {MIN_CLUSTERS} patients or recordings "
            "contribute to the statistic, where the statistic is undefined in more than a tenth "
            "of the resamples, or where nearly all resamples give the same value."
        )
    if {AVATAR, VIDEO} <= {*ratings.media} and ("between-raters", (VIDEO, VIDEO)) not in kinds:
        yield (
            "No two raters scored the same video. Without that baseline, the agreement "
            "between the avatar and video cannot be called high or low."
        )
