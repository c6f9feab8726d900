"""Splits that keep each subject on one side."""

import numpy as np

from kinetar.arrays import Indices

OUTER_FOLDS, INNER_FOLDS = 5, 3


def by_subject(labels: Indices, subjects: Indices, count: int) -> list[tuple[Indices, Indices]]:
    """Training and test rows. Subjects are dealt out in the order of their mean label.

    So each fold gets some of each kind, however few there are, and none is empty.
    """
    _, own, sizes = np.unique(subjects, return_inverse=True, return_counts=True)
    lots = np.random.default_rng(0).random(len(sizes))
    places = np.lexsort((lots, np.bincount(own, labels) / sizes)).argsort()
    fold = places[own] % count
    return [(np.flatnonzero(fold != n), np.flatnonzero(fold == n)) for n in np.unique(fold)]
