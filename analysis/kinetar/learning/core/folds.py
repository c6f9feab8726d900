"""Cross-validation splits that never put one subject in both training and test data."""

import numpy as np

from kinetar.arrays import Indices

OUTER_FOLDS, INNER_FOLDS = 5, 3


def by_subject(labels: Indices, subjects: Indices, count: int) -> list[tuple[Indices, Indices]]:
    """Split examples into folds that are grouped by subject and stratified by label.

    Subjects are sorted by their mean label and assigned to the folds in turn. Each fold thus gets a
    range of labels, however few subjects there are, and no fold is empty.

    Args:
        labels: The label of each example.
        subjects: The subject of each example.
        count: The number of folds. There are fewer if there are fewer subjects.

    Returns:
        For each fold, the indices of its training examples and of its test examples.
    """
    _, subject_index, sizes = np.unique(subjects, return_inverse=True, return_counts=True)
    tie_breakers = np.random.default_rng(0).random(len(sizes))
    order = np.lexsort((tie_breakers, np.bincount(subject_index, labels) / sizes)).argsort()
    fold = order[subject_index] % count
    return [(np.flatnonzero(fold != n), np.flatnonzero(fold == n)) for n in np.unique(fold)]
