"""The self-organising tree map of each round, and the incremental features between two."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from kinetar.arrays import Floats, Indices
from kinetar.tasks.daily_wear.features import POWER_COLUMNS

COUNTS = range(2, 6)
_STEPS = 500
_GROWTH_STEPS, _FIRST_RATE = 60, 0.8


@dataclass(frozen=True, eq=False)
class Clusters:
    """Of several rounds, each with the most powerful cluster first."""

    centres: Floats
    """Shaped (rounds, clusters, features)."""
    spreads: Floats


def cluster(rounds: Sequence[Floats], count: int) -> Clusters:
    centres, grown = _grow(rounds, count)
    spreads = np.zeros(centres.shape[:2])
    for points, nodes, spread, real in zip(rounds, centres, spreads, grown, strict=True):
        nodes[real:] = nodes[0]  # Only where all windows are alike.
        nearest = ((nodes**2).sum(axis=1) - 2 * points @ nodes.T).argmin(axis=1)
        for node in np.unique(nearest):
            members = points[nearest == node]
            nodes[node] = members.mean(axis=0)
            spread[node] = np.sqrt(((members - nodes[node]) ** 2).sum() / max(1, len(members) - 1))
    # The paper sorts by length, which among unscaled features is the power.
    order = np.argsort(-centres[..., POWER_COLUMNS].sum(axis=2), axis=1, kind="stable")
    rows = np.arange(len(rounds))[:, None]
    return Clusters(centres[rows, order], spreads[rows, order])


def incremental(clusters: Clusters, first: Indices, second: Indices) -> Floats:
    """Equations 1 to 3, for each pair of rounds: K(K - 1) + 3K features."""
    centres = clusters.centres
    one, other = np.triu_indices(centres.shape[1], 1)
    own = np.hstack([np.linalg.norm(centres[:, one] - centres[:, other], axis=2), clusters.spreads])
    return np.hstack(
        [own[first], own[second], np.linalg.norm(centres[first] - centres[second], axis=2)]
    )


def _grow(rounds: Sequence[Floats], most: int) -> tuple[Floats, Indices]:
    """Algorithm 1, for all rounds in step. Gives their nodes, and how many each has.

    As printed, its threshold rises and its learning ends at once. Here the threshold falls from
    the round's diameter, and each node's rate falls with the windows that it has won.
    """
    rows, sizes = np.arange(len(rounds)), np.array([len(each) for each in rounds])
    points, starts = np.vstack(rounds), np.cumsum(sizes) - sizes
    diameters = np.array([np.linalg.norm(np.ptp(each, axis=0)) for each in rounds])
    draws = starts + (np.random.default_rng(0).random((_STEPS, 1)) * sizes).astype(np.intp)
    nodes = np.repeat(points[draws[0], None], most, axis=1)
    counts, wins = np.ones(len(rounds), np.intp), np.zeros((len(rounds), most))
    for step, drawn in enumerate(draws[1:]):
        towards = points[drawn, None] - nodes
        distances = np.sqrt(np.einsum("rnf,rnf->rn", towards, towards))
        winner = np.where(np.arange(most) < counts[:, None], distances, np.inf).argmin(axis=1)
        threshold = diameters * np.exp(-step / _GROWTH_STEPS)
        branches = (distances[rows, winner] > threshold) & (counts < most)
        winner = np.where(branches, counts, winner)
        won = wins[rows, winner]
        rate = _FIRST_RATE / (1 + won)
        nodes[rows, winner] += np.where(branches, 1, rate)[:, None] * towards[rows, winner]
        wins[rows, winner] += ~branches
        counts += branches
    return nodes, counts
