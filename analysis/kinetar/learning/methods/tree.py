"""Piro et al.: a greedy choice of features, and a pruned entropy tree."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from kinetar.agreement.ratings import LEVELS
from kinetar.arrays import Floats, Indices
from kinetar.learning import folds
from kinetar.learning.examples import Example
from kinetar.learning.learner import Prediction
from kinetar.learning.methods.base import OnFeatures, label_of, quantity
from kinetar.learning.settings import Selection
from kinetar.learning.trees import LEAF, Nodes

_PRUNINGS = np.geomspace(0.2, 0.008, 8)  # The hardest first, so that it wins a tie.
_MAX_DEPTH = 6


class Counts(Nodes):
    """Each node's value is how many examples of each level reached it."""

    def check(self, sizes: Mapping[str, int]) -> None:
        super().check(sizes)
        if sizes["v"] != LEVELS or (self.value < 0).any() or not self.value.any(axis=1).all():
            raise ValueError("a node has no examples")


class Tree(OnFeatures[Nodes]):
    core_type = Counts
    selection = Selection.GREEDY
    on_ranks = False

    @classmethod
    def fit_core(cls, inputs: Floats, labels: Indices, subjects: Indices) -> Nodes:
        def error(pruning: float) -> float:
            total = 0.0
            for train, test in folds.by_subject(labels, subjects, folds.INNER_FOLDS):
                nodes = as_nodes(grow(inputs[train], labels[train], pruning))
                total += np.abs(_vote(nodes, inputs[test]).continuous - labels[test]).sum()
            return total

        return as_nodes(grow(inputs, labels, min(_PRUNINGS, key=error)))

    def predict_from(self, inputs: Floats) -> Prediction:
        return _vote(self.core, inputs)

    def describe(self) -> list[str]:
        return [self._rule(leaf) for leaf in np.flatnonzero(self.core.left == LEAF).tolist()]

    def explain(self, item: Example) -> list[str]:
        return [self._rule(self.core.leaves(self.inputs([item]))[0, 0])]

    def _rule(self, leaf: int) -> str:
        nodes, at = self.core, leaf
        bounds: dict[str, list[float]] = {}
        while (parents := np.flatnonzero((nodes.left == at) | (nodes.right == at))).size:
            parent = parents[0]
            own = bounds.setdefault(self.features[nodes.feature[parent]], [-math.inf, math.inf])
            if nodes.left[parent] == at:
                own[1] = min(own[1], nodes.threshold[parent])
            else:
                own[0] = max(own[0], nodes.threshold[parent])
            at = parent
        conditions = [
            f"{label_of(name)} is "
            + " and ".join(
                f"{word} {quantity(name, bound)}"
                for word, bound in zip(("over", "at most"), own, strict=True)
                if math.isfinite(bound)
            )
            for name, own in reversed(bounds.items())
        ]
        counts = nodes.value[leaf]
        return (
            f"{'If ' + ', and '.join(conditions) if conditions else 'Always'}: {counts.argmax()} "
            f"({counts.max():.0f} of {counts.sum():.0f} such examples)"
        )


def grow(inputs: Floats, labels: Indices, pruning: float) -> Any:
    from sklearn.tree import DecisionTreeClassifier

    return DecisionTreeClassifier(
        criterion="entropy",
        min_samples_leaf=2,
        max_depth=_MAX_DEPTH,
        ccp_alpha=pruning,
        random_state=0,
    ).fit(inputs, labels)


def as_nodes(grown: Any) -> Nodes:
    tree = grown.tree_
    counts = np.zeros((tree.node_count, LEVELS))
    counts[:, grown.classes_] = (tree.value[:, 0] * tree.n_node_samples[:, None]).round()
    return Nodes.of([tree], [counts])


def _vote(nodes: Nodes, inputs: Floats) -> Prediction:
    return Prediction.voting(nodes.value[nodes.leaves(inputs)[:, 0]])
