"""Decision trees stored as plain arrays, and prediction from them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from kinetar.arrays import Floats, Indices
from kinetar.modelling.parameters import ValidatedArrays

LEAF = -1


@dataclass(frozen=True, eq=False)
class TreeNodes(ValidatedArrays):
    """The nodes of one or more decision trees.

    Attributes:
        roots: The index of each tree's root.
        left: Each node's child for values up to and including its threshold, or `LEAF`.
        right: Each node's child for values above its threshold, or `LEAF`.
        feature: The index of the feature that each node tests.
        threshold: The threshold of each node.
        value: The output of each node, of shape (nodes, outputs).
    """

    roots: Indices
    left: Indices
    right: Indices
    feature: Indices
    threshold: Floats
    value: Floats

    shapes: ClassVar = {
        "roots": "#t",
        **dict.fromkeys(("left", "right", "feature"), "#n"),
        "threshold": "n",
        "value": "nv",
    }

    @classmethod
    def from_sklearn(cls, trees: list[Any], values: list[Floats]) -> "TreeNodes":
        """Convert trees from scikit-learn.

        Args:
            trees: The `tree_` attribute of each fitted estimator.
            values: For each tree, the outputs to store, of shape (nodes, outputs).

        Returns:
            The nodes of all the trees, numbered consecutively.
        """
        counts = [tree.node_count for tree in trees]
        roots = np.cumsum([0, *counts[:-1]])
        left, right, feature, threshold = (
            np.concatenate([getattr(tree, name) for tree in trees])
            for name in ("children_left", "children_right", "feature", "threshold")
        )
        shift = np.where(left == LEAF, 0, np.repeat(roots, counts))
        return cls(
            roots, left + shift, right + shift, feature.clip(0), threshold, np.vstack(values)
        )

    def check(self, sizes: Mapping[str, int]) -> None:
        """Raise `ValueError` unless the indices form trees.

        Children must come after their parents, which guarantees that every traversal ends.
        """
        inner = np.flatnonzero(self.left != LEAF)
        children = np.array([self.left[inner], self.right[inner]])
        if not (
            ((inner < children) & (children < sizes["n"])).all()
            and len(np.unique(children)) == children.size
            and np.isin(self.roots, np.arange(sizes["n"])).all()
            and np.isin(self.feature, np.arange(sizes["f"])).all()
        ):
            raise ValueError("a tree's indices lead nowhere")

    def leaves(self, values: Floats) -> Indices:
        """Find the leaf that each example reaches in each tree.

        Args:
            values: The features, of shape (examples, features). They are compared in single
                precision, as scikit-learn does.

        Returns:
            The indices of the leaves, of shape (examples, trees).
        """
        values32 = values.astype(np.float32)
        node, rows = np.tile(self.roots, (len(values), 1)), np.arange(len(values))[:, None]
        while (inner := self.left[node] != LEAF).any():
            goes_left = values32[rows, self.feature[node]] <= self.threshold[node]
            node = np.where(inner, np.where(goes_left, self.left[node], self.right[node]), node)
        return node
