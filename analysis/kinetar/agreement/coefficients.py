"""Agreement coefficients, computed from sums over recordings.

Working from sums lets all bootstrap resamples be computed at once. The functions accept any leading
axes, and return NaN where a coefficient is undefined.
"""

from typing import Literal

import numpy as np

from kinetar.agreement.ratings import LEVELS
from kinetar.arrays import Floats

# All five scores count even if one was never used, so 0 and 4 are always four points apart.
_SCORE_DISTANCES = np.abs(np.subtract.outer(np.arange(LEVELS), np.arange(LEVELS)))
_EPSILON = 1e-9


def ratio(numerator: Floats, denominator: Floats) -> Floats:
    """Return `numerator / denominator`, with NaN where the denominator is nearly zero."""
    out = np.full(np.broadcast(numerator, denominator).shape, np.nan)
    return np.asarray(
        np.divide(numerator, denominator, out=out, where=np.abs(denominator) > _EPSILON)
    )


def one_hot_confusion(first: Floats, second: Floats) -> Floats:
    """Return a one-hot confusion matrix for each recording.

    Args:
        first: The scores that index the rows, with NaN where one is missing.
        second: The scores that index the columns, likewise.

    Returns:
        An array of shape (recordings, 5, 5). A recording that lacks either score is all zeros.
    """
    counts = np.zeros((len(first), LEVELS, LEVELS))
    both = np.flatnonzero(np.isfinite(first + second))
    counts[both, first[both].astype(int), second[both].astype(int)] = 1
    return counts


def kappa(confusion: Floats, weights: Literal["linear", "quadratic"]) -> Floats:
    """Return Cohen's kappa of `confusion` matrices, with linear or quadratic `weights`."""
    cost = _SCORE_DISTANCES if weights == "linear" else _SCORE_DISTANCES**2
    expected = ((confusion.sum(axis=-1) @ cost) * confusion.sum(axis=-2)).sum(axis=-1)
    observed = (confusion * cost).sum(axis=(-2, -1)) * confusion.sum(axis=(-2, -1))
    return 1 - ratio(observed, expected)


def fraction_within(confusion: Floats, points: int) -> Floats:
    """Return the fraction of the pairs in `confusion` that are at most `points` apart."""
    close = (confusion * (points >= _SCORE_DISTANCES)).sum(axis=(-2, -1))
    return ratio(close, confusion.sum(axis=(-2, -1)))


def icc_terms(table: Floats) -> Floats:
    """Return each recording's terms, whose sums over recordings `icc` needs.

    Args:
        table: The scores, of shape (recordings, raters). A recording with any NaN contributes
            zeros.
    """
    ones = np.ones(len(table))
    terms = np.column_stack([ones, (table**2).sum(axis=1), table.sum(axis=1) ** 2, table])
    return np.where(np.isfinite(table).all(axis=1, keepdims=True), terms, 0)


def icc(sums: Floats) -> tuple[Floats, Floats, Floats]:
    """Return Shrout and Fleiss's ICC(2,1), ICC(2,k) and ICC(3,1), from a two-way ANOVA.

    Args:
        sums: The result of `icc_terms`, summed over the recordings.
    """
    count, squares, squared_rows = sums[..., 0], sums[..., 1], sums[..., 2]
    by_rater = sums[..., 3:]
    raters = by_rater.shape[-1]
    correction = ratio(by_rater.sum(axis=-1) ** 2, count * raters)
    rows_ss = squared_rows / raters - correction
    columns_ss = ratio((by_rater**2).sum(axis=-1), count) - correction
    recordings_ms = ratio(rows_ss, count - 1)
    residual_ms = ratio(squares - correction - rows_ss - columns_ss, (count - 1) * (raters - 1))
    rater_variance = ratio(columns_ss / (raters - 1) - residual_ms, count)
    numerator, consistency_denominator = (
        recordings_ms - residual_ms,
        recordings_ms + (raters - 1) * residual_ms,
    )
    return (
        ratio(numerator, consistency_denominator + raters * rater_variance),
        ratio(numerator, recordings_ms + rater_variance),
        ratio(numerator, consistency_denominator),
    )
