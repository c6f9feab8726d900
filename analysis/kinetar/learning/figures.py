"""How good predictions are, with intervals from resampling subjects."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import permutations

import numpy as np

from kinetar.agreement import coefficients
from kinetar.agreement.bootstrap import Bootstrap, Estimate, Interval
from kinetar.agreement.pairs import figures_of
from kinetar.agreement.ratings import LEVELS
from kinetar.arrays import Floats, Indices
from kinetar.learning.examples import Example

_NAMES = ("kappa_linear", "kappa_quadratic", "accuracy", "within_one", "mae")
_STEPS = np.abs(np.subtract.outer(np.arange(LEVELS), np.arange(LEVELS)))


@dataclass(frozen=True, kw_only=True)
class Figures:
    n: int
    accuracy: float
    within_one: float
    mae: float
    kappa_linear: float | None
    kappa_quadratic: float | None
    intervals: dict[str, Interval | None]


@dataclass(frozen=True, kw_only=True)
class OfClass:
    label: int
    n: int
    precision: Estimate
    recall: Estimate


@dataclass(frozen=True, kw_only=True)
class LikeWithLike:
    """Where several rated a recording, each in turn is the truth. All in whole scores."""

    rater_against_rater: Figures
    model_against_rater: Figures


@dataclass(frozen=True, kw_only=True)
class Roc:
    auc: Estimate
    curve: list[tuple[float, float]]
    """The rates of false and of true positives."""


def against(bootstrap: Bootstrap, truth: Floats, scores: Floats, continuous: Floats) -> Figures:
    """Of the examples that have a score. The MAE is the continuous one's."""
    tallies = coefficients.tallies(scores, truth)
    return _figures(bootstrap, tallies, np.nan_to_num(np.abs(continuous - truth)))


def by_class(bootstrap: Bootstrap, tallies: Floats) -> list[OfClass]:
    confusion = bootstrap.sums(tallies)
    right, said, true = confusion.diagonal(0, 1, 2), confusion.sum(axis=2), confusion.sum(axis=1)
    return [
        OfClass(
            label=level,
            n=int(true[0, level]),
            precision=Estimate.of(coefficients.ratio(right, said)[:, level]),
            recall=Estimate.of(coefficients.ratio(right, true)[:, level]),
        )
        for level in range(LEVELS)
        if true[0, level] or said[0, level]
    ]


def like_with_like(
    bootstrap: Bootstrap, items: Sequence[Example], scores: Indices
) -> LikeWithLike | None:
    people, model = np.zeros((2, len(items), LEVELS, LEVELS))
    for row, item in enumerate(items):
        for one, truth in (pairs := list(permutations(item.ratings.values(), 2))):
            people[row, one, truth] += 1 / len(pairs)
            model[row, scores[row], truth] += 1 / len(pairs)
    if not people.any():
        return None
    first, second = (
        _figures(bootstrap, tallies, (tallies * _STEPS).sum(axis=(1, 2)))
        for tallies in (people, model)
    )
    return LikeWithLike(rater_against_rater=first, model_against_rater=second)


def roc(bootstrap: Bootstrap, truth: Indices, continuous: Floats) -> Roc:
    _, step = np.unique(-continuous, return_inverse=True)
    negatives, positives = (bootstrap.sums_by(step, truth == side) for side in (0, 1))
    false, true = (
        coefficients.ratio(counts.cumsum(axis=1), counts.sum(axis=1, keepdims=True))
        for counts in (negatives, positives)
    )
    false, true = (np.pad(rates, ((0, 0), (1, 0))) for rates in (false, true))
    curve = list(zip(false[0].tolist(), true[0].tolist(), strict=True))
    return Roc(auc=Estimate.of(np.asarray(np.trapezoid(true, false))), curve=curve)


def _figures(bootstrap: Bootstrap, tallies: Floats, errors: Floats) -> Figures:
    confusion = bootstrap.sums(tallies)
    draws = [*figures_of(confusion), bootstrap.mean(errors, tallies.sum(axis=(1, 2)))]
    found = dict(zip(_NAMES, map(Estimate.of, draws), strict=True))
    return Figures(
        n=round(tallies.sum()),
        accuracy=float(draws[2][0]),
        within_one=float(draws[3][0]),
        mae=float(draws[4][0]),
        kappa_linear=found["kappa_linear"].value,
        kappa_quadratic=found["kappa_quadratic"].value,
        intervals={name: each.interval for name, each in found.items()},
    )
