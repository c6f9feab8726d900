"""Decision trees as arrays."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from kinetar.arrays import Floats, Indices
from kinetar.learning.learner import Shaped

LEAF = -1


@dataclass(frozen=True, eq=False)
class Nodes(Shaped):
    """Of one tree or several. A node sends values up to its threshold left."""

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
    def of(cls, trees: list[Any], values: list[Floats]) -> "Nodes":
        """From scikit-learn's `tree_`s, and what to keep for each of their nodes."""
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
        """Children come after their parents, so every walk ends."""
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
        """Shaped (examples, trees). scikit-learn compares in single precision, so this does."""
        single = values.astype(np.float32)
        at, rows = np.tile(self.roots, (len(values), 1)), np.arange(len(values))[:, None]
        while (inner := self.left[at] != LEAF).any():
            goes_left = single[rows, self.feature[at]] <= self.threshold[at]
            at = np.where(inner, np.where(goes_left, self.left[at], self.right[at]), at)
        return at
