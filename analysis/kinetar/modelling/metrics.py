"""Accuracy metrics of predictions, with 95 % intervals from a bootstrap over subjects."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import permutations

import numpy as np

from kinetar.agreement import coefficients
from kinetar.agreement.bootstrap import Bootstrap, Estimate, Interval
from kinetar.agreement.pairs import agreement_metrics
from kinetar.agreement.ratings import LEVELS
from kinetar.arrays import Floats, Indices

_METRIC_NAMES = ("kappa_linear", "kappa_quadratic", "accuracy", "within_one", "mae")
_SCORE_DISTANCES = np.abs(np.subtract.outer(np.arange(LEVELS), np.arange(LEVELS)))


@dataclass(frozen=True, kw_only=True)
class Figures:
    """The accuracy metrics of a set of predictions."""

    n: int
    accuracy: float
    within_one: float
    """The fraction of predictions that are at most one point from the label."""
    mae: float
    """The mean absolute error, in points of the score."""
    kappa_linear: float | None
    kappa_quadratic: float | None
    intervals: dict[str, Interval | None]
    """The 95 % interval of each metric, or None where the sample is too small."""


@dataclass(frozen=True, kw_only=True)
class OfClass:
    """The precision and recall for one label, which `n` examples have."""

    label: int
    n: int
    precision: Estimate
    recall: Estimate


@dataclass(frozen=True, kw_only=True)
class LikeWithLike:
    """The model's agreement with single raters, beside the raters' agreement with each other.

    On each recording with several ratings, each rating in turn serves as the reference. All metrics
    use whole scores.
    """

    rater_against_rater: Figures
    model_against_rater: Figures


@dataclass(frozen=True, kw_only=True)
class Roc:
    """The receiver operating characteristic of a two-group classifier, and the area under it."""

    auc: Estimate
    curve: list[tuple[float, float]]
    """The points of the curve, as (false positive rate, true positive rate)."""


def compute_metrics(
    bootstrap: Bootstrap, truth: Floats, scores: Floats, continuous: Floats
) -> Figures:
    """Compute the accuracy metrics of predictions against their labels.

    Args:
        bootstrap: The resamples of the examples' subjects.
        truth: The label of each example.
        scores: The predicted whole scores. Examples with NaN are left out.
        continuous: The predicted continuous scores, from which the mean absolute error is computed.

    Returns:
        The metrics, with their 95 % intervals.
    """
    tallies = coefficients.one_hot_confusion(scores, truth)
    return _from_confusion(bootstrap, tallies, np.nan_to_num(np.abs(continuous - truth)))


def per_class_metrics(bootstrap: Bootstrap, tallies: Floats) -> list[OfClass]:
    """Compute the precision and recall of each score that occurs as a label or a prediction.

    Args:
        bootstrap: The resamples of the examples' subjects.
        tallies: Each example's confusion matrix, with predictions in rows and labels in columns.

    Returns:
        One entry per score, in ascending order.
    """
    confusion = bootstrap.sums(tallies)
    correct, predicted, actual = (
        confusion.diagonal(0, 1, 2),
        confusion.sum(axis=2),
        confusion.sum(axis=1),
    )
    return [
        OfClass(
            label=level,
            n=int(actual[0, level]),
            precision=Estimate.from_draws(coefficients.ratio(correct, predicted)[:, level]),
            recall=Estimate.from_draws(coefficients.ratio(correct, actual)[:, level]),
        )
        for level in range(LEVELS)
        if actual[0, level] or predicted[0, level]
    ]


def compare_with_raters(
    bootstrap: Bootstrap, ratings: Sequence[Collection[int]], scores: Indices
) -> LikeWithLike | None:
    """Compare the model with single raters, in the way that they are compared with each other.

    Args:
        bootstrap: The resamples of the examples' subjects.
        ratings: The individual ratings of each example.
        scores: The model's whole score for each example.

    Returns:
        The comparison, or None if no example has two ratings.
    """
    raters, model = np.zeros((2, len(ratings), LEVELS, LEVELS))
    for row, own in enumerate(ratings):
        for rating, truth in (pairs := list(permutations(own, 2))):
            raters[row, rating, truth] += 1 / len(pairs)
            model[row, scores[row], truth] += 1 / len(pairs)
    if not raters.any():
        return None
    between_raters, model_and_raters = (
        _from_confusion(bootstrap, tallies, (tallies * _SCORE_DISTANCES).sum(axis=(1, 2)))
        for tallies in (raters, model)
    )
    return LikeWithLike(rater_against_rater=between_raters, model_against_rater=model_and_raters)


def roc(bootstrap: Bootstrap, truth: Indices, continuous: Floats) -> Roc:
    """Compute the ROC curve of a two-group classifier.

    Args:
        bootstrap: The resamples of the examples' subjects.
        truth: The group of each example, 0 or 1.
        continuous: The classifier's output, which is higher for group 1.

    Returns:
        The curve, and the area under it with its 95 % interval.
    """
    _, threshold_index = np.unique(-continuous, return_inverse=True)
    negatives, positives = (
        bootstrap.bin_counts(threshold_index, truth == label) for label in (0, 1)
    )
    false_positive_rate, true_positive_rate = (
        coefficients.ratio(counts.cumsum(axis=1), counts.sum(axis=1, keepdims=True))
        for counts in (negatives, positives)
    )
    false_positive_rate, true_positive_rate = (
        np.pad(rates, ((0, 0), (1, 0))) for rates in (false_positive_rate, true_positive_rate)
    )
    curve = list(zip(false_positive_rate[0].tolist(), true_positive_rate[0].tolist(), strict=True))
    return Roc(
        auc=Estimate.from_draws(np.asarray(np.trapezoid(true_positive_rate, false_positive_rate))),
        curve=curve,
    )


def _from_confusion(bootstrap: Bootstrap, tallies: Floats, errors: Floats) -> Figures:
    confusion = bootstrap.sums(tallies)
    draws = [*agreement_metrics(confusion), bootstrap.mean(errors, tallies.sum(axis=(1, 2)))]
    estimates = dict(zip(_METRIC_NAMES, map(Estimate.from_draws, draws), strict=True))
    return Figures(
        n=round(tallies.sum()),
        accuracy=float(draws[2][0]),
        within_one=float(draws[3][0]),
        mae=float(draws[4][0]),
        kappa_linear=estimates["kappa_linear"].value,
        kappa_quadratic=estimates["kappa_quadratic"].value,
        intervals={name: each.interval for name, each in estimates.items()},
    )
