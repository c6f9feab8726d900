"""Chooses features. Each way takes their ranks, the labels and the subjects, and gives a mask."""

from collections.abc import Callable
from itertools import combinations

import numpy as np
from scipy import stats

from kinetar.arrays import Floats, Indices, Mask
from kinetar.learning import folds
from kinetar.learning.settings import Selection

_SIGNIFICANT = 0.05
# Butt et al. ask for over 0.5, which all features reach in one direction or the other.
_LEAST_AUC = 0.6
_STEPS_WITHOUT_GAIN = 5
_VARIANCE_RATIOS = np.concatenate([[0], np.geomspace(1e-3, 1e3, 121)])


def select(how: Selection, ranks: Floats, labels: Indices, subjects: Indices) -> Mask:
    """Where none qualifies, the one that correlates best stands in."""
    chosen = _WAYS[how](ranks, labels, subjects)
    if not chosen.any():
        chosen[_correlations(ranks, labels[:, None]).argmax()] = True
    return chosen


def lasso(ranks: Floats, labels: Indices, subjects: Indices) -> Mask:
    from sklearn.linear_model import LassoCV

    inner = folds.by_subject(labels, subjects, folds.INNER_FOLDS)
    return np.asarray(
        LassoCV(alphas=20, eps=0.02, tol=1e-3, cv=inner).fit(ranks, labels).coef_ != 0
    )


def kruskal_wallis_p(ranks: Floats, labels: Indices) -> Floats:
    return np.asarray(stats.kruskal(*(ranks[labels == n] for n in np.unique(labels))).pvalue)


def concordance(ranks: Floats, labels: Indices) -> Floats:
    """Of the pairs with different labels, the share that a feature orders alike: an AUC."""
    classes = [ranks[labels == n] for n in np.unique(labels)]
    pairs = list(combinations(classes, 2))
    wins = sum(stats.mannwhitneyu(high, low, method="asymptotic").statistic for low, high in pairs)
    return np.asarray(wins / sum(len(low) * len(high) for low, high in pairs))


def mixed_model_t(values: Floats, labels: Indices, subjects: Indices) -> Floats:
    """Of the slope in `feature ~ label + (1 | subject)`, by REML.

    For a given ratio of the two variances this is least squares on partly centred data, so one
    search over that ratio serves all features. Fitting each by itself takes seconds a fold.
    """
    _, own, sizes = np.unique(subjects, return_inverse=True, return_counts=True)
    table = np.column_stack([np.ones(len(labels)), labels, values])
    means = np.zeros((len(sizes), table.shape[1]))
    np.add.at(means, own, table / sizes[own, None])
    freedom, costs, slopes_t = len(labels) - 2, [], []
    for ratio in _VARIANCE_RATIOS:
        centred = table - ((1 - (1 + ratio * sizes) ** -0.5)[:, None] * means)[own]
        design, outcomes = centred[:, :2], centred[:, 2:]
        inverse = np.linalg.inv(design.T @ design)
        effects = inverse @ design.T @ outcomes
        variance = ((outcomes - design @ effects) ** 2).sum(axis=0) / freedom + 1e-300
        penalty = np.log1p(ratio * sizes).sum() - np.linalg.slogdet(inverse)[1]
        costs.append(freedom * np.log(variance) + penalty)
        slopes_t.append(effects[1] / np.sqrt(variance * inverse[1, 1]))
    return np.asarray(np.array(slopes_t)[np.argmin(costs, axis=0), np.arange(values.shape[1])])


def greedy(ranks: Floats, labels: Indices, _: Indices) -> Mask:
    """Adds the feature that most raises Hall's merit: close to the label, far from each other."""
    relevance, overlap = _correlations(ranks, labels[:, None])[:, 0], _correlations(ranks, ranks)
    order: list[int] = []
    merits: list[float] = []
    while len(order) < len(relevance):
        among = overlap[np.ix_(order, order)].sum() + 2 * overlap[order].sum(axis=0) + 1
        merit = (relevance[order].sum() + relevance) / np.sqrt(among)
        merit[order] = -1
        order.append(int(merit.argmax()))
        merits.append(merit.max())
        if len(merits) - 1 - np.argmax(merits) >= _STEPS_WITHOUT_GAIN:
            break
    return np.isin(np.arange(len(relevance)), order[: int(np.argmax(merits)) + 1])


def _correlations(first: Floats, second: Floats | Indices) -> Floats:
    a, b = (table - table.mean(axis=0) for table in (first, second))
    lengths = np.outer(np.linalg.norm(a, axis=0), np.linalg.norm(b, axis=0))
    return np.asarray(np.abs(a.T @ b) / (lengths + 1e-300))


_WAYS: dict[Selection, Callable[[Floats, Indices, Indices], Mask]] = {
    Selection.LASSO: lasso,
    Selection.KRUSKAL_WALLIS: lambda x, y, _: kruskal_wallis_p(x, y) < _SIGNIFICANT,
    Selection.MIXED_MODEL: lambda *data: (
        2 * stats.norm.sf(abs(mixed_model_t(*data))) < _SIGNIFICANT
    ),
    Selection.AUC: lambda x, y, _: np.abs(concordance(x, y) - 0.5) >= _LEAST_AUC - 0.5,
    Selection.GREEDY: greedy,
    Selection.ALL: lambda x, *_: np.ones(x.shape[1], dtype=bool),
}
