"""Piro et al.'s method: greedy feature selection, and a pruned decision tree split by entropy."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from kinetar.agreement.ratings import LEVELS
from kinetar.arrays import Floats, Indices
from kinetar.learning.core import folds
from kinetar.learning.core.examples import Example
from kinetar.learning.core.learner import Prediction
from kinetar.learning.core.settings import Selection
from kinetar.learning.methods.base import FeatureLearner, feature_label, format_value
from kinetar.modelling.trees import LEAF, TreeNodes

_PRUNING_ALPHAS = np.geomspace(0.2, 0.008, 8)  # Strongest first, so that it wins a tie.
_MAX_DEPTH = 6


class ClassCounts(TreeNodes):
    """A tree whose node values count the training examples of each score that reach the node."""

    def check(self, sizes: Mapping[str, int]) -> None:
        """Raise `ValueError` unless this is a valid tree with examples in every node."""
        super().check(sizes)
        if sizes["v"] != LEVELS or (self.value < 0).any() or not self.value.any(axis=1).all():
            raise ValueError("a node has no examples")


class Tree(FeatureLearner[TreeNodes]):
    """A single decision tree, whose rules are stated in the measures' own units."""

    parameters_type = ClassCounts
    selection = Selection.GREEDY
    uses_ranks = False

    @classmethod
    def fit_parameters(cls, inputs: Floats, labels: Indices, subjects: Indices) -> TreeNodes:
        """Fit the tree, choosing the strength of pruning by an inner cross-validation."""

        def error(alpha: float) -> float:
            total = 0.0
            for train, test in folds.by_subject(labels, subjects, folds.INNER_FOLDS):
                nodes = as_nodes(fit_tree(inputs[train], labels[train], alpha))
                total += np.abs(_vote(nodes, inputs[test]).continuous - labels[test]).sum()
            return total

        return as_nodes(fit_tree(inputs, labels, min(_PRUNING_ALPHAS, key=error)))

    def predict_from(self, inputs: Floats) -> Prediction:
        """Return the vote of the training examples in the leaf that each input reaches."""
        return _vote(self.core, inputs)

    def describe(self) -> list[str]:
        """Return the rule of every leaf."""
        return [self._rule(leaf) for leaf in np.flatnonzero(self.core.left == LEAF).tolist()]

    def explain(self, item: Example) -> list[str]:
        """Return the rule of the leaf that `item` reaches."""
        return [self._rule(self.core.leaves(self.inputs([item]))[0, 0])]

    def _rule(self, leaf: int) -> str:
        """Return the conditions on the path to `leaf`, and its score, as a sentence."""
        nodes, node = self.core, leaf
        bounds: dict[str, list[float]] = {}
        while (parents := np.flatnonzero((nodes.left == node) | (nodes.right == node))).size:
            parent = parents[0]
            limits = bounds.setdefault(self.features[nodes.feature[parent]], [-math.inf, math.inf])
            if nodes.left[parent] == node:
                limits[1] = min(limits[1], nodes.threshold[parent])
            else:
                limits[0] = max(limits[0], nodes.threshold[parent])
            node = parent
        conditions = [
            f"{feature_label(name)} is "
            + " and ".join(
                f"{word} {format_value(name, bound)}"
                for word, bound in zip(("over", "at most"), limits, strict=True)
                if math.isfinite(bound)
            )
            for name, limits in reversed(bounds.items())
        ]
        counts = nodes.value[leaf]
        return (
            f"{'If ' + ', and '.join(conditions) if conditions else 'Always'}: {counts.argmax()} "
            f"({counts.max():.0f} of {counts.sum():.0f} such examples)"
        )


def fit_tree(inputs: Floats, labels: Indices, alpha: float) -> Any:
    """Fit a scikit-learn tree to `inputs` and `labels`, with cost-complexity pruning `alpha`."""
    from sklearn.tree import DecisionTreeClassifier

    return DecisionTreeClassifier(
        criterion="entropy",
        min_samples_leaf=2,
        max_depth=_MAX_DEPTH,
        ccp_alpha=alpha,
        random_state=0,
    ).fit(inputs, labels)


def as_nodes(classifier: Any) -> TreeNodes:
    """Convert the fitted `classifier` to arrays, with the count of each score in each node."""
    tree = classifier.tree_
    counts = np.zeros((tree.node_count, LEVELS))
    counts[:, classifier.classes_] = (tree.value[:, 0] * tree.n_node_samples[:, None]).round()
    return TreeNodes.from_sklearn([tree], [counts])


def _vote(nodes: TreeNodes, inputs: Floats) -> Prediction:
    return Prediction.from_votes(nodes.value[nodes.leaves(inputs)[:, 0]])
