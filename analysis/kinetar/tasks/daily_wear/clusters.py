"""Clustering of each round's windows, and the features that compare the clusters of two rounds.

The clustering is the self-organising tree map of Hssayeni et al. 2019, who call the features of a
pair of rounds "incremental features". Equations and algorithms are numbered as in that paper.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from kinetar.arrays import Floats, Indices
from kinetar.tasks.daily_wear.features import POWER_COLUMNS

CLUSTER_COUNTS = range(2, 6)
"""The numbers of clusters among which training chooses."""
_STEPS = 500
_THRESHOLD_DECAY_STEPS, _INITIAL_LEARNING_RATE = 60, 0.8


@dataclass(frozen=True, eq=False)
class Clusters:
    """The clusters of several rounds, each round's in order of falling signal power.

    Attributes:
        centres: The cluster means, shaped (rounds, clusters, features).
        spreads: The RMS radius of each cluster, shaped (rounds, clusters).
    """

    centres: Floats
    spreads: Floats


def cluster(rounds: Sequence[Floats], count: int) -> Clusters:
    """Cluster the windows of each round separately.

    Args:
        rounds: The scaled features of each round, shaped (windows, features).
        count: The number of clusters in each round.
    """
    centres, node_counts = _grow_tree_maps(rounds, count)
    spreads = np.zeros(centres.shape[:2])
    for points, nodes, spread, node_count in zip(
        rounds, centres, spreads, node_counts, strict=True
    ):
        # A map has too few nodes only if all its windows are alike. Pad it with the first node.
        nodes[node_count:] = nodes[0]
        nearest = ((nodes**2).sum(axis=1) - 2 * points @ nodes.T).argmin(axis=1)
        for node in np.unique(nearest):
            members = points[nearest == node]
            nodes[node] = members.mean(axis=0)
            spread[node] = np.sqrt(((members - nodes[node]) ** 2).sum() / max(1, len(members) - 1))
    # The paper sorts the centres by their norm. Its features are unscaled, so power dominates that
    # norm; ours are scaled, so we sort by power explicitly.
    order = np.argsort(-centres[..., POWER_COLUMNS].sum(axis=2), axis=1, kind="stable")
    rows = np.arange(len(rounds))[:, None]
    return Clusters(centres[rows, order], spreads[rows, order])


def incremental_features(clusters: Clusters, first: Indices, second: Indices) -> Floats:
    """Return the incremental features (Equations 1 to 3) of pairs of rounds.

    Args:
        clusters: The K clusters of each round.
        first: The index of each pair's first round.
        second: The index of each pair's second round.

    Returns:
        A row of K(K - 1) + 3K features for each pair: the distances between the centres and the
        spreads within each of the two rounds, then how far each centre moved between them.
    """
    centres = clusters.centres
    one, other = np.triu_indices(centres.shape[1], 1)
    within_round = np.hstack(
        [np.linalg.norm(centres[:, one] - centres[:, other], axis=2), clusters.spreads]
    )
    return np.hstack(
        [
            within_round[first],
            within_round[second],
            np.linalg.norm(centres[first] - centres[second], axis=2),
        ]
    )


def _grow_tree_maps(rounds: Sequence[Floats], max_nodes: int) -> tuple[Floats, Indices]:
    """Grow a tree map (Algorithm 1) for every round at once, with up to `max_nodes` nodes each.

    With the formulas as printed, the threshold for adding a node rises and learning stops at once.
    Here the threshold decays from the round's diameter in feature space, and a node's learning rate
    falls with the number of windows that it has won.

    Returns:
        The nodes, shaped (rounds, max_nodes, features), and how many of them each round has grown.
    """
    rows, sizes = np.arange(len(rounds)), np.array([len(each) for each in rounds])
    points, starts = np.vstack(rounds), np.cumsum(sizes) - sizes
    diameters = np.array([np.linalg.norm(np.ptp(each, axis=0)) for each in rounds])
    draws = starts + (np.random.default_rng(0).random((_STEPS, 1)) * sizes).astype(np.intp)
    nodes = np.repeat(points[draws[0], None], max_nodes, axis=1)
    counts, wins = np.ones(len(rounds), np.intp), np.zeros((len(rounds), max_nodes))
    for step, drawn in enumerate(draws[1:]):
        offsets = points[drawn, None] - nodes
        distances = np.sqrt(np.einsum("rnf,rnf->rn", offsets, offsets))
        winner = np.where(np.arange(max_nodes) < counts[:, None], distances, np.inf).argmin(axis=1)
        threshold = diameters * np.exp(-step / _THRESHOLD_DECAY_STEPS)
        adds_node = (distances[rows, winner] > threshold) & (counts < max_nodes)
        winner = np.where(adds_node, counts, winner)
        winner_wins = wins[rows, winner]
        rate = _INITIAL_LEARNING_RATE / (1 + winner_wins)
        nodes[rows, winner] += np.where(adds_node, 1, rate)[:, None] * offsets[rows, winner]
        wins[rows, winner] += ~adds_node
        counts += adds_node
    return nodes, counts
