"""Two columns of ratings against each other, and the means over the pairs of one kind."""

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
FIGURES = ("kappa_linear", "kappa_quadratic", "exact", "within_one")


@dataclass(frozen=True, kw_only=True)
class Pair:
    a: str
    b: str
    """Each names one column. `b` is the reference for precision and recall."""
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
    """Rows are the scores of `a`, and columns those of `b`."""
    precision: list[float | None]
    recall: list[float | None]


@dataclass(frozen=True, kw_only=True)
class Comparison:
    """Means over the pairs of one kind and the same two media."""

    kind: Kind
    media: tuple[str, str]
    pairs: int
    figures: dict[str, Estimate]
    against_video: dict[str, Estimate] | None
    """Each figure minus that between raters on video, where there is one."""


_Key = tuple[Kind, tuple[str, str]]
_YARDSTICK: _Key = ("between-raters", (VIDEO, VIDEO))
_FIRST: tuple[_Key, ...] = (
    _YARDSTICK,
    ("between-raters", (AVATAR, VIDEO)),
    ("same-rater", (AVATAR, VIDEO)),
    ("between-raters", (AVATAR, AVATAR)),
)


def compare(ratings: Ratings, bootstrap: Bootstrap) -> tuple[list[Pair], list[Comparison]]:
    pairs: list[Pair] = []
    draws_by_kind: dict[_Key, list[Floats]] = defaultdict(list)
    for a, b, kind in _comparable(ratings):
        confusion = bootstrap.sums(coefficients.tallies(ratings.scores[a], ratings.scores[b]))
        if not (counts := confusion[0]).any():
            continue
        draws = figures_of(confusion)
        estimates = _estimates(draws)
        media = (MACHINE if a.is_machine else a.medium, MACHINE if b.is_machine else b.medium)
        precision, recall = precision_and_recall(counts)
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


def figures_of(confusion: Floats) -> Floats:
    """In the order of `FIGURES`."""
    return np.array(
        [
            coefficients.kappa(confusion, "linear"),
            coefficients.kappa(confusion, "quadratic"),
            coefficients.share_within(confusion, 0),
            coefficients.share_within(confusion, 1),
        ]
    )


def precision_and_recall(counts: Floats) -> tuple[list[float | None], list[float | None]]:
    """By level, of the rows against the columns."""
    precision, recall = (
        [None if np.isnan(share) else float(share) for share in shares]
        for shares in (coefficients.ratio(counts.diagonal(), counts.sum(axis)) for axis in (1, 0))
    )
    return precision, recall


def _comparable(ratings: Ratings) -> Iterator[tuple[Column, Column, Kind]]:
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
    yardstick = means.get(_YARDSTICK)
    return [
        Comparison(
            kind=key[0],
            media=key[1],
            pairs=len(draws_by_kind[key]),
            figures=_estimates(means[key]),
            against_video=(
                None
                if yardstick is None or key == _YARDSTICK
                else _estimates(means[key] - yardstick)
            ),
        )
        for key in sorted(means, key=lambda key: ((*_FIRST, key).index(key), key))
    ]


def _mean_over_pairs(draws: Floats) -> Floats:
    """Shaped (pairs, figures, draws). A pair without a figure is left out of its mean."""
    counted = np.isfinite(draws[..., :1])
    return coefficients.ratio(np.where(counted, draws, 0).sum(axis=0), counted.sum(axis=0))


def _estimates(draws: Floats) -> dict[str, Estimate]:
    return {name: Estimate.of(row) for name, row in zip(FIGURES, draws, strict=True)}
