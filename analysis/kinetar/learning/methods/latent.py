"""Sánchez-Fernández et al.'s method: weighted nearest neighbours in an auto-encoder's space."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np
from scipy.optimize import minimize
from scipy.spatial.distance import cdist

from kinetar.agreement.ratings import LEVELS
from kinetar.arrays import Floats, Indices
from kinetar.errors import InputError
from kinetar.learning.core.examples import Example, Examples, subject_key
from kinetar.learning.core.learner import Prediction
from kinetar.learning.core.settings import Selection
from kinetar.learning.methods.base import FeatureLearner
from kinetar.modelling.parameters import ValidatedArrays
from kinetar.tasks.turning.labels import SANCHEZ

NEIGHBOURS = 4
_SMOTE_NEIGHBOURS = 5
_SYNTHETIC_OWNER = -1
_WEIGHT_DECAY = 1e-3
_MAX_ITERATIONS = 150


@dataclass(frozen=True, eq=False)
class LatentSpace(ValidatedArrays):
    """The encoder, and the labelled reference points in its latent space.

    Attributes:
        encoder: The encoder's weights, of shape (features, latent units).
        offsets: The encoder's biases.
        points: The reference points, both real and oversampled.
        labels: The label of each point.
        owners: The `subject_key` of each point, so that a patient's points can be removed. It is -1
            for an oversampled point.
    """

    encoder: Floats
    offsets: Floats
    points: Floats
    labels: Indices
    owners: Indices
    shapes: ClassVar = {
        "encoder": "fh",
        "offsets": "h",
        "points": "ph",
        "labels": "#p",
        "owners": "#p",
    }

    def check(self, sizes: Mapping[str, int]) -> None:
        """Raise `ValueError` unless all labels are scores from 0 to 4."""
        if not np.isin(self.labels, range(LEVELS)).all():
            raise ValueError("a label is no score")


class LatentKnn(FeatureLearner[LatentSpace]):
    """A k-nearest-neighbour classifier in a latent space, weighted by inverse squared distance."""

    parameters_type = LatentSpace
    selection = Selection.ALL

    @classmethod
    def candidate_features(cls, features: Sequence[str]) -> Sequence[str]:
        """Return the paper's 20 indicators if `features` has them all, or else `features`."""
        indicators = [measure.key for measure in SANCHEZ]
        return indicators if set(indicators) <= set(features) else features

    @classmethod
    def fit_parameters(cls, inputs: Floats, labels: Indices, subjects: Indices) -> LatentSpace:
        """Train the auto-encoder, and store the encoded examples as reference points."""
        encoder, offsets = train_auto_encoder(inputs)[:2]
        points = _encode(inputs, encoder, offsets)
        return LatentSpace(encoder, offsets, *cls._reference_points(points, labels, subjects))

    @staticmethod
    def _reference_points(
        points: Floats, labels: Indices, owners: Indices
    ) -> tuple[Floats, Indices, Indices]:
        """Return the points, labels and owners to store, given those of the real examples."""
        return _oversample(points, labels, owners)

    @property
    def neighbour_count(self) -> int:
        """The number of neighbours that vote."""
        return NEIGHBOURS

    def relabelled(self, examples: Examples) -> Self:
        """Return a model with the same encoder whose reference points are `examples`."""
        rated = examples.rated
        return self._with_points(self.encode(rated.items), rated.labels, rated.subjects)

    def without_subject(self, subject: str) -> Self:
        """Return the model without the points of `subject`.

        Oversampled points are interpolated between real ones and would still carry the subject's
        data, so they are all generated again.

        Raises:
            InputError: If no real point would be left.
        """
        core = self.core
        if not (kept := ~np.isin(core.owners, (_SYNTHETIC_OWNER, subject_key(subject)))).any():
            raise InputError("No example is left in this model: train another.")
        return self._with_points(core.points[kept], core.labels[kept], core.owners[kept])

    def _with_points(self, points: Floats, labels: Indices, owners: Indices) -> Self:
        space = LatentSpace(
            self.core.encoder, self.core.offsets, *self._reference_points(points, labels, owners)
        )
        return type(self)(self.features, self.ranks, space)

    def encode(self, items: Sequence[Example]) -> Floats:
        """Return the coordinates of `items` in the latent space."""
        return _encode(self.inputs(items), self.core.encoder, self.core.offsets)

    def predict_from(self, inputs: Floats) -> Prediction:
        """Return the weighted vote of the nearest neighbours of each of the `inputs`."""
        return Prediction.from_votes(self._label_shares(inputs))

    def describe(self) -> list[str]:
        """Return the size of the auto-encoder and the number of reference points."""
        inputs, latent = self.core.encoder.shape
        return [
            f"An auto-encoder of {inputs}, {latent} and {inputs} units, and the {NEIGHBOURS} "
            f"nearest of {len(self.core.labels)} points, oversampled ones included"
        ]

    def explain(self, item: Example) -> list[str]:
        """Return the labels and weights of the nearest neighbours of `item`."""
        [labels], [weights] = self._neighbours(self.inputs([item]))
        shares = weights / weights.sum()
        listed = ", ".join(f"{n} ({share:.0%})" for n, share in zip(labels, shares, strict=True))
        return [f"Its nearest examples, real or oversampled, with their weights: {listed}"]

    def _label_shares(self, inputs: Floats) -> Floats:
        """Return each label's share of the neighbours' weight, of shape (examples, labels)."""
        labels, weights = self._neighbours(inputs)
        votes = (weights[..., None] * np.eye(LEVELS)[labels]).sum(axis=1)
        return np.asarray(votes / votes.sum(axis=1, keepdims=True))

    def _neighbours(self, inputs: Floats) -> tuple[Indices, Floats]:
        core = self.core
        squared_distances = cdist(
            _encode(inputs, core.encoder, core.offsets), core.points, "sqeuclidean"
        )
        nearest = squared_distances.argsort(axis=1, kind="stable")[:, : self.neighbour_count]
        return core.labels[nearest], 1 / (
            np.take_along_axis(squared_distances, nearest, axis=1) + 1e-12
        )


class WideLatentKnn(LatentKnn):
    """The same latent space, with a wide neighbourhood and without oversampling.

    Neighbouring scores overlap, and raters often differ by one. Four neighbours therefore mostly
    pass on the noise in their labels. Oversampling adds a bias, because it fills the space between
    the few severe examples with copies of their label.
    """

    @staticmethod
    def _reference_points(
        points: Floats, labels: Indices, owners: Indices
    ) -> tuple[Floats, Indices, Indices]:
        return points, labels, owners

    @property
    def neighbour_count(self) -> int:
        """The square root of the number of examples, which is the usual rule of thumb."""
        return round(float(np.sqrt(len(self.core.labels))))

    def predict_from(self, inputs: Floats) -> Prediction:
        """Return the weighted median of the neighbours' labels, and their weighted mean.

        The median respects the order of the scores, which a vote ignores.
        """
        shares = self._label_shares(inputs)
        medians = (shares.cumsum(axis=1) < 0.5).sum(axis=1)
        return Prediction(medians, shares @ np.arange(LEVELS))

    def describe(self) -> list[str]:
        """Return the size of the auto-encoder and of the neighbourhood."""
        inputs, latent = self.core.encoder.shape
        return [
            f"An auto-encoder of {inputs}, {latent} and {inputs} units, and the "
            f"{self.neighbour_count} nearest of {len(self.core.labels)} examples"
        ]

    def explain(self, item: Example) -> list[str]:
        """Return the weight of each label among the nearest neighbours of `item`."""
        [shares] = self._label_shares(self.inputs([item]))
        listed = ", ".join(f"{n} ({share:.0%})" for n, share in enumerate(shares) if share >= 0.005)
        return [f"The labels of its {self.neighbour_count} nearest examples, by weight: {listed}"]


def train_auto_encoder(inputs: Floats) -> list[Floats]:
    """Train an auto-encoder with a ReLU latent layer and a tanh output layer.

    It is written out here because scikit-learn has no network that ends in tanh.

    Args:
        inputs: The ranks, from -1 to 1, of shape (examples, features).

    Returns:
        The encoder's weights and biases, and then the decoder's.
    """
    input_size, latent_size = inputs.shape[1], max(1, (inputs.shape[1] + 1) // 2)
    shapes = [(input_size, latent_size), (latent_size,), (latent_size, input_size), (input_size,)]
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
        output_delta = 2 * (output - inputs) * (1 - output**2) / len(inputs)
        latent_delta = output_delta @ decoder.T * (latent > 0)
        gradients = (
            inputs.T @ latent_delta,
            latent_delta.sum(axis=0),
            latent.T @ output_delta,
            output_delta.sum(axis=0),
        )
        cost = ((output - inputs) ** 2).sum() / len(inputs) + _WEIGHT_DECAY * flat @ flat
        return float(cost), np.concatenate(gradients, axis=None) + 2 * _WEIGHT_DECAY * flat

    start = np.random.default_rng(0).normal(0, 0.5 / np.sqrt(input_size), ends[-1])
    # Start with positive biases, because a ReLU that starts inactive never learns.
    layers(start)[1][:] = 1
    return layers(
        minimize(loss, start, jac=True, method="L-BFGS-B", options={"maxiter": _MAX_ITERATIONS}).x
    )


def _encode(inputs: Floats, encoder: Floats, offsets: Floats) -> Floats:
    return np.asarray(np.maximum(0, inputs @ encoder + offsets))


def _oversample(
    points: Floats, labels: Indices, owners: Indices
) -> tuple[Floats, Indices, Indices]:
    """Balance the classes by SMOTE in the latent space, so new labels need no new encoder."""
    from imblearn.over_sampling import SMOTE

    counts = Counter(labels.tolist())
    for level, count in sorted(counts.items()):
        if 1 < count < (largest_count := max(counts.values())):
            neighbours = min(_SMOTE_NEIGHBOURS, count - 1)
            smote = SMOTE(
                sampling_strategy={level: largest_count}, k_neighbors=neighbours, random_state=0
            )
            points, labels = smote.fit_resample(points, labels)
    return (
        points,
        labels,
        np.pad(owners, (0, len(labels) - len(owners)), constant_values=_SYNTHETIC_OWNER),
    )
