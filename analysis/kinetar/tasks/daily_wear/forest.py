"""The random forest that predicts by which degree the motor totals of two rounds differ."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from kinetar.arrays import Floats, Indices
from kinetar.modelling.parameters import Arrays, ValidatedArrays
from kinetar.modelling.trees import TreeNodes
from kinetar.tasks.daily_wear import clusters
from kinetar.tasks.daily_wear.rounds import Features
from kinetar.tasks.daily_wear.severity import DEGREES, degree_of_change

TREES = 100


@dataclass(frozen=True, eq=False)
class FeatureSpace(ValidatedArrays):
    """The scaled feature space in which windows are clustered.

    Without scaling, the feature with the largest unit would dominate the clustering.

    Attributes:
        mean: The mean of each feature over the training windows.
        weights: The factor for each centred feature: its relevance over its standard deviation.
        cluster_count: The number of clusters in each round, as a scalar array.
    """

    mean: Floats
    weights: Floats
    cluster_count: Indices
    shapes: ClassVar = {"mean": "f", "weights": "f", "cluster_count": "#"}

    def check(self, sizes: Mapping[str, int]) -> None:
        """Raise `ValueError` if the number of clusters is not one that training can choose."""
        if self.cluster_count not in clusters.CLUSTER_COUNTS:
            raise ValueError("its number of clusters is wrong")

    def incremental(self, rounds: Sequence[Features], first: Indices, second: Indices) -> Floats:
        """Return the forest's inputs for the pairs of `rounds` indexed by `first` and `second`.

        Each row holds how far the mean of the whole round moved, then the paper's incremental
        features.
        """
        points = [(each[:, : len(self.mean)] - self.mean) * self.weights for each in rounds]
        clustered = clusters.cluster(points, int(self.cluster_count))
        means = np.array([each.mean(axis=0) for each in points])
        mean_shift = np.linalg.norm(means[first] - means[second], axis=1, keepdims=True)
        return np.hstack([mean_shift, clusters.incremental_features(clustered, first, second)])


@dataclass(frozen=True, eq=False)
class Forest:
    """A fitted classifier of pairs of rounds.

    Attributes:
        space: The feature space in which it clusters windows.
        nodes: Its decision trees.
    """

    space: FeatureSpace
    nodes: TreeNodes

    @classmethod
    def fit(
        cls, rounds: Sequence[Features], first: Indices, second: Indices, changes: Floats
    ) -> "Forest":
        """Fit a forest, and choose its feature weights and number of clusters.

        The degree of a change does not depend on its direction, so each pair is used in both
        orders.

        Args:
            rounds: The features of each round.
            first: The index of each pair's first round.
            second: The index of each pair's second round.
            changes: For each pair, the first round's motor total minus the second's.
        """
        windows = np.vstack(rounds, dtype=np.float64)
        means = np.array([each.mean(axis=0, dtype=np.float64) for each in rounds])
        mean = windows.mean(axis=0)
        weights = _relevance(means[first] - means[second], changes) / (windows.std(axis=0) + 1e-6)
        spaces = [
            FeatureSpace(mean, weights, np.array(n, dtype=np.int64))
            for n in clusters.CLUSTER_COUNTS
        ]
        both_orders = np.append(first, second), np.append(second, first)
        change_sizes = np.abs(np.tile(changes, 2))

        def shift_correlation(candidate: tuple[FeatureSpace, Floats]) -> float:
            """Return r² between the clusters' mean shift and the size of the total's change."""
            shifts = candidate[1][:, -int(candidate[0].cluster_count) :].mean(axis=1, keepdims=True)
            return float(_relevance(shifts - shifts.mean(), change_sizes - change_sizes.mean())[0])

        candidates = ((space, space.incremental(rounds, *both_orders)) for space in spaces)
        space, inputs = max(candidates, key=shift_correlation)
        return cls(
            space,
            to_tree_nodes(
                fit_classifier(inputs, np.array(list(map(degree_of_change, change_sizes))))
            ),
        )

    @classmethod
    def restore(cls, arrays: Arrays, features: int) -> "Forest":
        """Rebuild a forest from the `arrays` of a model file, for windows of `features` features.

        Raises:
            ValueError: If the arrays are inconsistent.
        """
        space = FeatureSpace.from_arrays(arrays, f=features)
        count = int(space.cluster_count)
        return cls(
            space, TreeNodes.from_arrays(arrays, f=1 + count * (count + 2), v=len(DEGREES), t=TREES)
        )

    def arrays(self) -> Arrays:
        """Return the arrays to store in a model file, by name."""
        return vars(self.space) | vars(self.nodes)

    def degrees(self, rounds: Sequence[Features], first: Indices, second: Indices) -> Indices:
        """Predict the degree of change for the pairs of `rounds` indexed by `first` and `second`.

        Returns:
            An index into `DEGREES` for each pair.
        """
        return predict_degrees(self.nodes, self.space.incremental(rounds, first, second))


def _relevance(differences: Floats, changes: Floats) -> Floats:
    """Return, for each feature, the fraction of the totals' changes that its differences explain.

    This is the squared, uncentred correlation. With equal weights instead, the many features that
    only reflect what the person is doing would outweigh those that reflect their symptoms.
    """
    squared_norms = (differences**2).sum(axis=0) * (changes @ changes)
    return np.asarray((changes @ differences) ** 2 / (squared_norms + 1e-12))


def fit_classifier(inputs: Floats, degrees: Indices) -> Any:
    """Return a scikit-learn random forest fitted to predict `degrees` from `inputs`."""
    from sklearn.ensemble import RandomForestClassifier

    return RandomForestClassifier(TREES, random_state=0).fit(inputs, degrees)


def to_tree_nodes(classifier: Any) -> TreeNodes:
    """Convert the scikit-learn forest `classifier` to arrays, with a value for every degree."""
    trees, columns = [each.tree_ for each in classifier.estimators_], np.eye(len(DEGREES))
    return TreeNodes.from_sklearn(
        trees, [tree.value[:, 0] @ columns[classifier.classes_] for tree in trees]
    )


def predict_degrees(nodes: TreeNodes, inputs: Floats) -> Indices:
    """Return, for each row of `inputs`, the degree that the trees `nodes` find most probable."""
    return np.asarray(nodes.value[nodes.leaves(inputs)].sum(axis=1).argmax(axis=1))
