"""The random forest that tells by which degree two rounds differ."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from kinetar.arrays import Floats, Indices
from kinetar.modelling.parameters import Arrays, ValidatedArrays
from kinetar.modelling.trees import TreeNodes
from kinetar.tasks.daily_wear import clusters
from kinetar.tasks.daily_wear.rounds import Features
from kinetar.tasks.daily_wear.severity import DEGREES, degree_of

TREES = 100


@dataclass(frozen=True, eq=False)
class Space(ValidatedArrays):
    """Where windows are clustered. Unscaled, the feature with the largest unit would decide."""

    mean: Floats
    weights: Floats
    cluster_count: Indices
    shapes: ClassVar = {"mean": "f", "weights": "f", "cluster_count": "#"}

    def check(self, sizes: Mapping[str, int]) -> None:
        if self.cluster_count not in clusters.COUNTS:
            raise ValueError("its number of clusters is wrong")

    def incremental(self, rounds: Sequence[Features], first: Indices, second: Indices) -> Floats:
        points = [(each[:, : len(self.mean)] - self.mean) * self.weights for each in rounds]
        found = clusters.cluster(points, int(self.cluster_count))
        means = np.array([each.mean(axis=0) for each in points])
        whole_shift = np.linalg.norm(means[first] - means[second], axis=1, keepdims=True)
        return np.hstack([whole_shift, clusters.incremental(found, first, second)])


@dataclass(frozen=True, eq=False)
class Forest:
    space: Space
    nodes: TreeNodes

    @classmethod
    def fit(
        cls, rounds: Sequence[Features], first: Indices, second: Indices, changes: Floats
    ) -> "Forest":
        """A change is the same either way, so each pair is learnt in both orders."""
        windows = np.vstack(rounds, dtype=np.float64)
        means = np.array([each.mean(axis=0, dtype=np.float64) for each in rounds])
        mean = windows.mean(axis=0)
        weights = _relevance(means[first] - means[second], changes) / (windows.std(axis=0) + 1e-6)
        spaces = [Space(mean, weights, np.array(n, dtype=np.int64)) for n in clusters.COUNTS]
        both_ways = np.append(first, second), np.append(second, first)
        sizes = np.abs(np.tile(changes, 2))

        def following(tried: tuple[Space, Floats]) -> float:
            """How closely the clusters' mean shift follows the change of the total."""
            shifts = tried[1][:, -int(tried[0].cluster_count) :].mean(axis=1, keepdims=True)
            return float(_relevance(shifts - shifts.mean(), sizes - sizes.mean())[0])

        tried = ((space, space.incremental(rounds, *both_ways)) for space in spaces)
        space, inputs = max(tried, key=following)
        return cls(space, as_nodes(grow(inputs, np.array(list(map(degree_of, sizes))))))

    @classmethod
    def restore(cls, arrays: Arrays, features: int) -> "Forest":
        space = Space.from_arrays(arrays, f=features)
        count = int(space.cluster_count)
        return cls(
            space, TreeNodes.from_arrays(arrays, f=1 + count * (count + 2), v=len(DEGREES), t=TREES)
        )

    def arrays(self) -> Arrays:
        return vars(self.space) | vars(self.nodes)

    def degrees(self, rounds: Sequence[Features], first: Indices, second: Indices) -> Indices:
        return vote(self.nodes, self.space.incremental(rounds, first, second))


def _relevance(differences: Floats, changes: Floats) -> Floats:
    """The share of the totals' changes that each feature's explain.

    With equal weights, the many features that follow only the activity drown the rest.
    """
    lengths = (differences**2).sum(axis=0) * (changes @ changes)
    return np.asarray((changes @ differences) ** 2 / (lengths + 1e-12))


def grow(inputs: Floats, degrees: Indices) -> Any:
    from sklearn.ensemble import RandomForestClassifier

    return RandomForestClassifier(TREES, random_state=0).fit(inputs, degrees)


def as_nodes(grown: Any) -> TreeNodes:
    trees, columns = [each.tree_ for each in grown.estimators_], np.eye(len(DEGREES))
    return TreeNodes.from_sklearn(
        trees, [tree.value[:, 0] @ columns[grown.classes_] for tree in trees]
    )


def vote(nodes: TreeNodes, inputs: Floats) -> Indices:
    return np.asarray(nodes.value[nodes.leaves(inputs)].sum(axis=1).argmax(axis=1))
