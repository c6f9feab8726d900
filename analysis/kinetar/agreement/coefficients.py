"""Coefficients from sums over recordings, so that all resamples are worked out at once.

Each takes any leading axes, and gives NaN where it is undefined.
"""

from typing import Literal

import numpy as np

from kinetar.agreement.ratings import LEVELS
from kinetar.arrays import Floats

# All five levels count, also one that nobody used: 0 against 4 is always four steps.
_STEPS = np.abs(np.subtract.outer(np.arange(LEVELS), np.arange(LEVELS)))
_ROUNDING = 1e-9


def ratio(above: Floats, below: Floats) -> Floats:
    out = np.full(np.broadcast(above, below).shape, np.nan)
    return np.asarray(np.divide(above, below, out=out, where=np.abs(below) > _ROUNDING))


def tallies(first: Floats, second: Floats) -> Floats:
    """For each recording, a confusion matrix with its one entry, or none if a score is missing."""
    counts = np.zeros((len(first), LEVELS, LEVELS))
    both = np.flatnonzero(np.isfinite(first + second))
    counts[both, first[both].astype(int), second[both].astype(int)] = 1
    return counts


def kappa(confusion: Floats, weights: Literal["linear", "quadratic"]) -> Floats:
    """Cohen's weighted kappa."""
    cost = _STEPS if weights == "linear" else _STEPS**2
    by_chance = ((confusion.sum(axis=-1) @ cost) * confusion.sum(axis=-2)).sum(axis=-1)
    observed = (confusion * cost).sum(axis=(-2, -1)) * confusion.sum(axis=(-2, -1))
    return 1 - ratio(observed, by_chance)


def share_within(confusion: Floats, steps: int) -> Floats:
    close = (confusion * (steps >= _STEPS)).sum(axis=(-2, -1))
    return ratio(close, confusion.sum(axis=(-2, -1)))


def icc_terms(table: Floats) -> Floats:
    """For each recording, what `icc` needs the sums of. One that lacks a score adds nothing."""
    ones = np.ones(len(table))
    terms = np.column_stack([ones, (table**2).sum(axis=1), table.sum(axis=1) ** 2, table])
    return np.where(np.isfinite(table).all(axis=1, keepdims=True), terms, 0)


def icc(sums: Floats) -> tuple[Floats, Floats, Floats]:
    """Shrout and Fleiss's ICC(2,1), ICC(2,k) and ICC(3,1), from a two-way analysis of variance."""
    count, squares, squared_rows = sums[..., 0], sums[..., 1], sums[..., 2]
    by_rater = sums[..., 3:]
    raters = by_rater.shape[-1]
    of_the_mean = ratio(by_rater.sum(axis=-1) ** 2, count * raters)
    rows = squared_rows / raters - of_the_mean
    columns = ratio((by_rater**2).sum(axis=-1), count) - of_the_mean
    between_recordings = ratio(rows, count - 1)
    residual = ratio(squares - of_the_mean - rows - columns, (count - 1) * (raters - 1))
    between_raters = ratio(columns / (raters - 1) - residual, count)
    shared, consistent = between_recordings - residual, between_recordings + (raters - 1) * residual
    return (
        ratio(shared, consistent + raters * between_raters),
        ratio(shared, between_recordings + between_raters),
        ratio(shared, consistent),
    )
