"""Sánchez-Fernández et al.: weighted neighbours in an auto-encoder's latent space."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from scipy.optimize import minimize
from scipy.spatial.distance import cdist

from kinetar.agreement.ratings import LEVELS
from kinetar.arrays import Floats, Indices
from kinetar.errors import InputError
from kinetar.learning.examples import Example, Examples, subject_key
from kinetar.learning.learner import Prediction, Shaped
from kinetar.learning.methods.base import OnFeatures
from kinetar.learning.settings import Selection
from kinetar.tasks.measures import SANCHEZ

NEIGHBOURS = 4
_SMOTE_NEIGHBOURS = 5
_NOBODY = -1
_DECAY = 1e-3
_STEPS = 150


@dataclass(frozen=True, eq=False)
class Space(Shaped):
    encoder: Floats
    offsets: Floats
    points: Floats
    labels: Indices
    owners: Indices
    """Each point's `subject_key`, so that a patient can be taken out."""
    shapes: ClassVar = {
        "encoder": "fh",
        "offsets": "h",
        "points": "ph",
        "labels": "#p",
        "owners": "#p",
    }

    def check(self, sizes: Mapping[str, int]) -> None:
        if not np.isin(self.labels, range(LEVELS)).all():
            raise ValueError("a label is no score")


class LatentKnn(OnFeatures[Space]):
    core_type = Space
    selection = Selection.ALL

    @classmethod
    def offered(cls, features: Sequence[str]) -> Sequence[str]:
        """The paper's 20 indicators, where the task has them."""
        own = [measure.key for measure in SANCHEZ]
        return own if set(own) <= set(features) else features

    @classmethod
    def fit_core(cls, inputs: Floats, labels: Indices, subjects: Indices) -> Space:
        encoder, offsets = train_auto_encoder(inputs)[:2]
        return Space(
            encoder, offsets, *_balanced(_encode(inputs, encoder, offsets), labels, subjects)
        )

    def relabelled(self, examples: Examples) -> "LatentKnn":
        """With these examples and labels in the same space. Nothing is trained."""
        rated = examples.rated
        return self._holding(self.places(rated.items), rated.labels, rated.subjects)

    def without(self, subject: str) -> "LatentKnn":
        """Oversampled points lie between real ones, so they are made anew."""
        core = self.core
        if not (kept := ~np.isin(core.owners, (_NOBODY, subject_key(subject)))).any():
            raise InputError("No example is left in this model: train another.")
        return self._holding(core.points[kept], core.labels[kept], core.owners[kept])

    def _holding(self, points: Floats, labels: Indices, owners: Indices) -> "LatentKnn":
        space = Space(self.core.encoder, self.core.offsets, *_balanced(points, labels, owners))
        return LatentKnn(self.features, self.ranks, space)

    def places(self, items: Sequence[Example]) -> Floats:
        return _encode(self.inputs(items), self.core.encoder, self.core.offsets)

    def predict_from(self, inputs: Floats) -> Prediction:
        labels, weights = self._neighbours(inputs)
        return Prediction.voting((weights[..., None] * np.eye(LEVELS)[labels]).sum(axis=1))

    def describe(self) -> list[str]:
        inputs, latent = self.core.encoder.shape
        return [
            f"An auto-encoder of {inputs}, {latent} and {inputs} units, and the {NEIGHBOURS} "
            f"nearest of {len(self.core.labels)} points, oversampled ones included"
        ]

    def explain(self, item: Example) -> list[str]:
        [labels], [weights] = self._neighbours(self.inputs([item]))
        shares = weights / weights.sum()
        listed = ", ".join(f"{n} ({share:.0%})" for n, share in zip(labels, shares, strict=True))
        return [f"Its nearest examples, real or oversampled, with their weights: {listed}"]

    def _neighbours(self, inputs: Floats) -> tuple[Indices, Floats]:
        core = self.core
        squares = cdist(_encode(inputs, core.encoder, core.offsets), core.points, "sqeuclidean")
        nearest = squares.argsort(axis=1, kind="stable")[:, :NEIGHBOURS]
        return core.labels[nearest], 1 / (np.take_along_axis(squares, nearest, axis=1) + 1e-12)


def train_auto_encoder(inputs: Floats) -> list[Floats]:
    """The two layers' weights and offsets. scikit-learn has no network that ends in tanh."""
    wide, narrow = inputs.shape[1], max(1, (inputs.shape[1] + 1) // 2)
    shapes = [(wide, narrow), (narrow,), (narrow, wide), (wide,)]
    ends = np.cumsum([np.prod(shape) for shape in shapes])

    def layers(flat: Floats) -> list[Floats]:
        return [
            part.reshape(shape)
            for part, shape in zip(np.split(flat, ends[:-1]), shapes, strict=True)
        ]

    def loss(flat: Floats) -> tuple[float, Floats]:
        encoder, offsets, decoder, decoder_offsets = layers(flat)
        latent = _encode(inputs, encoder, offsets)
        output = np.tanh(latent @ decoder + decoder_offsets)
        outer = 2 * (output - inputs) * (1 - output**2) / len(inputs)
        inner = outer @ decoder.T * (latent > 0)
        slopes = (inputs.T @ inner, inner.sum(axis=0), latent.T @ outer, outer.sum(axis=0))
        cost = ((output - inputs) ** 2).sum() / len(inputs) + _DECAY * flat @ flat
        return float(cost), np.concatenate(slopes, axis=None) + 2 * _DECAY * flat

    start = np.random.default_rng(0).normal(0, 0.5 / np.sqrt(wide), ends[-1])
    layers(start)[1][:] = 1  # A unit that begins switched off would never learn.
    return layers(minimize(loss, start, jac=True, method="L-BFGS-B", options={"maxiter": _STEPS}).x)


def _encode(inputs: Floats, encoder: Floats, offsets: Floats) -> Floats:
    return np.asarray(np.maximum(0, inputs @ encoder + offsets))


def _balanced(points: Floats, labels: Indices, owners: Indices) -> tuple[Floats, Indices, Indices]:
    """SMOTE within the latent space, so that new labels need no new encoder."""
    from imblearn.over_sampling import SMOTE

    counts = Counter(labels.tolist())
    for level, count in sorted(counts.items()):
        if 1 < count < (most := max(counts.values())):
            neighbours = min(_SMOTE_NEIGHBOURS, count - 1)
            smote = SMOTE(sampling_strategy={level: most}, k_neighbors=neighbours, random_state=0)
            points, labels = smote.fit_resample(points, labels)
    return points, labels, np.pad(owners, (0, len(labels) - len(owners)), constant_values=_NOBODY)
