"""The agreement of each pair of rating columns, and its mean over pairs of the same kind."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations
from typing import Literal

import numpy as np

from kinetar.agreement import coefficients
from kinetar.agreement.bootstrap import Bootstrap, Estimate, Interval
from kinetar.agreement.ratings import AVATAR, MACHINE, VIDEO, Column, Ratings
from kinetar.arrays import Floats

Kind = Literal["between-raters", "same-rater", "repeat", "machine"]
_METRICS = ("kappa_linear", "kappa_quadratic", "exact", "within_one")


@dataclass(frozen=True, kw_only=True)
class Pair:
    """The agreement of two rating columns, on the recordings that both scored.

    Attributes:
        a: The label of the first column.
        b: The label of the second column, which is the reference for precision and recall.
        kind: How the two columns are related.
        raters: The rater of each column.
        media: The medium of each column.
        n: The number of recordings that both scored.
        kappa_linear: Cohen's kappa with linear weights, or None if it is undefined.
        kappa_quadratic: The same with quadratic weights.
        exact: The fraction of equal scores.
        within_one: The fraction of scores that are at most one point apart.
        intervals: The 95 % interval of each of those four metrics, or None.
        confusion: The confusion matrix. Rows are the scores of `a`, and columns those of `b`.
        precision: The precision of each score, or None if `a` never gave it.
        recall: The recall of each score, or None if `b` never gave it.
    """

    a: str
    b: str
    kind: Kind
    raters: tuple[str, str]
    media: tuple[str, str]
    n: int
    kappa_linear: float | None
    kappa_quadratic: float | None
    exact: float
    within_one: float
    intervals: dict[str, Interval | None]
    confusion: list[list[int]]
    precision: list[float | None]
    recall: list[float | None]


@dataclass(frozen=True, kw_only=True)
class Comparison:
    """The mean agreement of all pairs that have the same kind and the same two media.

    Attributes:
        kind: How the columns of each pair are related.
        media: The medium of each column.
        pairs: The number of pairs.
        figures: The mean of each metric, by name.
        against_video: Each mean minus the mean between raters on video. None if there is no such
            baseline, or if this comparison is the baseline.
    """

    kind: Kind
    media: tuple[str, str]
    pairs: int
    figures: dict[str, Estimate]
    against_video: dict[str, Estimate] | None


_Key = tuple[Kind, tuple[str, str]]
_VIDEO_BASELINE: _Key = ("between-raters", (VIDEO, VIDEO))
_DISPLAY_ORDER: tuple[_Key, ...] = (
    _VIDEO_BASELINE,
    ("between-raters", (AVATAR, VIDEO)),
    ("same-rater", (AVATAR, VIDEO)),
    ("between-raters", (AVATAR, AVATAR)),
)


def compare(ratings: Ratings, bootstrap: Bootstrap) -> tuple[list[Pair], list[Comparison]]:
    """Compare every meaningful pair of rating columns.

    Args:
        ratings: The scores.
        bootstrap: The resamples of the recordings' patients.

    Returns:
        The pairs that share at least one recording, and their means by kind and media.
    """
    pairs: list[Pair] = []
    draws_by_kind: dict[_Key, list[Floats]] = defaultdict(list)
    for a, b, kind in _comparable_pairs(ratings):
        confusion = bootstrap.sums(
            coefficients.one_hot_confusion(ratings.scores[a], ratings.scores[b])
        )
        if not (counts := confusion[0]).any():
            continue
        draws = agreement_metrics(confusion)
        estimates = _estimates(draws)
        media = (MACHINE if a.is_machine else a.medium, MACHINE if b.is_machine else b.medium)
        precision, recall = _precision_and_recall(counts)
        pairs.append(
            Pair(
                a=ratings.label(a),
                b=ratings.label(b),
                kind=kind,
                raters=(a.rater, b.rater),
                media=media,
                n=int(counts.sum()),
                kappa_linear=estimates["kappa_linear"].value,
                kappa_quadratic=estimates["kappa_quadratic"].value,
                exact=float(draws[2, 0]),
                within_one=float(draws[3, 0]),
                intervals={name: each.interval for name, each in estimates.items()},
                confusion=counts.astype(int).tolist(),
                precision=precision,
                recall=recall,
            )
        )
        draws_by_kind[kind, media].append(draws)
    return pairs, _comparisons(draws_by_kind)


def agreement_metrics(confusion: Floats) -> Floats:
    """Compute the linear and quadratic kappa, the exact agreement and that within one point.

    Args:
        confusion: Confusion matrices, of shape (..., 5, 5).

    Returns:
        The four metrics in that order, of shape (4, ...).
    """
    return np.array(
        [
            coefficients.kappa(confusion, "linear"),
            coefficients.kappa(confusion, "quadratic"),
            coefficients.fraction_within(confusion, 0),
            coefficients.fraction_within(confusion, 1),
        ]
    )


def _precision_and_recall(counts: Floats) -> tuple[list[float | None], list[float | None]]:
    """Return the precision and recall of each score, taking the columns as the reference."""
    precision, recall = (
        [None if np.isnan(share) else float(share) for share in shares]
        for shares in (coefficients.ratio(counts.diagonal(), counts.sum(axis)) for axis in (1, 0))
    )
    return precision, recall


def _comparable_pairs(ratings: Ratings) -> Iterator[tuple[Column, Column, Kind]]:
    """Yield the pairs to compare. A repeat is compared only with the same rater's first rating."""
    for a, b in combinations(ratings.scores, 2):
        if a.repeat or b.repeat:
            if (a.rater, a.medium) == (b.rater, b.medium):
                yield b, a, "repeat"
        elif a.is_machine:
            yield a, b, "machine"
        else:
            yield a, b, "same-rater" if a.rater == b.rater else "between-raters"


def _comparisons(draws_by_kind: dict[_Key, list[Floats]]) -> list[Comparison]:
    means = {key: _mean_over_pairs(np.array(draws)) for key, draws in draws_by_kind.items()}
    baseline = means.get(_VIDEO_BASELINE)
    return [
        Comparison(
            kind=key[0],
            media=key[1],
            pairs=len(draws_by_kind[key]),
            figures=_estimates(means[key]),
            against_video=(
                None
                if baseline is None or key == _VIDEO_BASELINE
                else _estimates(means[key] - baseline)
            ),
        )
        for key in sorted(means, key=lambda key: ((*_DISPLAY_ORDER, key).index(key), key))
    ]


def _mean_over_pairs(draws: Floats) -> Floats:
    """Average `draws` of shape (pairs, metrics, draws), omitting undefined metrics."""
    counted = np.isfinite(draws[..., :1])
    return coefficients.ratio(np.where(counted, draws, 0).sum(axis=0), counted.sum(axis=0))


def _estimates(draws: Floats) -> dict[str, Estimate]:
    return {name: Estimate.from_draws(row) for name, row in zip(_METRICS, draws, strict=True)}
