"""Feature selection.

Each selector takes the features' ranks, the labels and the subjects, and returns a mask of the
features to keep.
"""

from collections.abc import Callable
from itertools import combinations

import numpy as np
from scipy import stats

from kinetar.arrays import Floats, Indices, Mask
from kinetar.learning.core import folds
from kinetar.learning.core.settings import Selection

_SIGNIFICANCE_LEVEL = 0.05
# Butt et al. require an AUC above 0.5, but every feature reaches that in one direction or the
# other, so the threshold here is higher.
_MIN_AUC = 0.6
_PATIENCE = 5
_VARIANCE_RATIOS = np.concatenate([[0], np.geomspace(1e-3, 1e3, 121)])


def select(method: Selection, ranks: Floats, labels: Indices, subjects: Indices) -> Mask:
    """Select features. If none qualifies, select the one that correlates best with the labels.

    Args:
        method: The selection method.
        ranks: The rank-scaled features, of shape (examples, features).
        labels: The label of each example.
        subjects: The subject of each example.

    Returns:
        A mask that is true for each selected feature.
    """
    chosen = _SELECTORS[method](ranks, labels, subjects)
    if not chosen.any():
        chosen[_absolute_correlations(ranks, labels[:, None]).argmax()] = True
    return chosen


def _lasso(ranks: Floats, labels: Indices, subjects: Indices) -> Mask:
    from sklearn.linear_model import LassoCV

    inner = folds.by_subject(labels, subjects, folds.INNER_FOLDS)
    return np.asarray(
        LassoCV(alphas=20, eps=0.02, tol=1e-3, cv=inner).fit(ranks, labels).coef_ != 0
    )


def _kruskal_wallis_p(ranks: Floats, labels: Indices) -> Floats:
    return np.asarray(stats.kruskal(*(ranks[labels == n] for n in np.unique(labels))).pvalue)


def concordance(ranks: Floats, labels: Indices) -> Floats:
    """Return the concordance index of each column of `ranks` with `labels`.

    Among all pairs of examples with different labels, it is the fraction that the feature puts in
    the same order as the labels do. With two labels it equals the AUC.
    """
    classes = [ranks[labels == n] for n in np.unique(labels)]
    pairs = list(combinations(classes, 2))
    wins = sum(stats.mannwhitneyu(high, low, method="asymptotic").statistic for low, high in pairs)
    return np.asarray(wins / sum(len(low) * len(high) for low, high in pairs))


def mixed_model_t(values: Floats, labels: Indices, subjects: Indices) -> Floats:
    """Fit `feature ~ label + (1|subject)` by REML, and return each slope's t statistic.

    For a given ratio of the two variances, the fit is ordinary least squares on partly centred
    data, so one grid search over that ratio serves all features. Fitting each feature separately
    would take seconds per fold.

    Args:
        values: The features, of shape (examples, features).
        labels: The label of each example.
        subjects: The subject of each example.

    Returns:
        One t statistic per feature.
    """
    _, subject_index, sizes = np.unique(subjects, return_inverse=True, return_counts=True)
    table = np.column_stack([np.ones(len(labels)), labels, values])
    means = np.zeros((len(sizes), table.shape[1]))
    np.add.at(means, subject_index, table / sizes[subject_index, None])
    degrees_of_freedom, costs, slopes_t = len(labels) - 2, [], []
    for ratio in _VARIANCE_RATIOS:
        centred = table - ((1 - (1 + ratio * sizes) ** -0.5)[:, None] * means)[subject_index]
        design, outcomes = centred[:, :2], centred[:, 2:]
        inverse = np.linalg.inv(design.T @ design)
        effects = inverse @ design.T @ outcomes
        variance = ((outcomes - design @ effects) ** 2).sum(axis=0) / degrees_of_freedom + 1e-300
        penalty = np.log1p(ratio * sizes).sum() - np.linalg.slogdet(inverse)[1]
        costs.append(degrees_of_freedom * np.log(variance) + penalty)
        slopes_t.append(effects[1] / np.sqrt(variance * inverse[1, 1]))
    return np.asarray(np.array(slopes_t)[np.argmin(costs, axis=0), np.arange(values.shape[1])])


def _greedy(ranks: Floats, labels: Indices, _: Indices) -> Mask:
    """Select features forwards by Hall's merit (correlation-based feature selection).

    The merit is high for features that correlate with the label but not with each other.
    """
    relevance, redundancy = (
        _absolute_correlations(ranks, labels[:, None])[:, 0],
        _absolute_correlations(ranks, ranks),
    )
    order: list[int] = []
    merits: list[float] = []
    while len(order) < len(relevance):
        total_redundancy = (
            redundancy[np.ix_(order, order)].sum() + 2 * redundancy[order].sum(axis=0) + 1
        )
        merit = (relevance[order].sum() + relevance) / np.sqrt(total_redundancy)
        merit[order] = -1
        order.append(int(merit.argmax()))
        merits.append(merit.max())
        if len(merits) - 1 - np.argmax(merits) >= _PATIENCE:
            break
    return np.isin(np.arange(len(relevance)), order[: int(np.argmax(merits)) + 1])


def _absolute_correlations(first: Floats, second: Floats | Indices) -> Floats:
    a, b = (table - table.mean(axis=0) for table in (first, second))
    lengths = np.outer(np.linalg.norm(a, axis=0), np.linalg.norm(b, axis=0))
    return np.asarray(np.abs(a.T @ b) / (lengths + 1e-300))


_SELECTORS: dict[Selection, Callable[[Floats, Indices, Indices], Mask]] = {
    Selection.LASSO: _lasso,
    Selection.KRUSKAL_WALLIS: lambda x, y, _: _kruskal_wallis_p(x, y) < _SIGNIFICANCE_LEVEL,
    Selection.MIXED_MODEL: lambda *data: (
        2 * stats.norm.sf(abs(mixed_model_t(*data))) < _SIGNIFICANCE_LEVEL
    ),
    Selection.AUC: lambda x, y, _: np.abs(concordance(x, y) - 0.5) >= _MIN_AUC - 0.5,
    Selection.GREEDY: _greedy,
    Selection.ALL: lambda x, *_: np.ones(x.shape[1], dtype=bool),
}
