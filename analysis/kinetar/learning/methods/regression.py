"""Regression on the score, by Butt et al.'s small neural network or by support vectors."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from scipy.special import expit

from kinetar.arrays import Floats, Indices
from kinetar.learning.core import folds
from kinetar.learning.core.learner import Prediction
from kinetar.learning.core.settings import Selection
from kinetar.learning.methods.base import FeatureLearner
from kinetar.modelling.parameters import ValidatedArrays

_HIDDEN_UNITS = 10
_FOURIER_COMPONENTS = 2048
_C_VALUES = (0.3, 1.0, 3.0)


@dataclass(frozen=True, eq=False)
class MlpWeights(ValidatedArrays):
    """The parameters of a network with one hidden layer.

    Attributes:
        hidden: The hidden layer's weights, of shape (features, units).
        hidden_offsets: The hidden layer's biases.
        output: The output unit's weights.
        offset: The output unit's bias.
        top: The highest label in the training data, to which predictions are clipped.
    """

    hidden: Floats
    hidden_offsets: Floats
    output: Floats
    offset: Floats
    top: Floats
    shapes: ClassVar = {
        "hidden": "fh",
        "hidden_offsets": "h",
        "output": "h",
        "offset": "",
        "top": "",
    }


class Mlp(FeatureLearner[MlpWeights]):
    """A multilayer perceptron with one hidden layer of logistic units."""

    parameters_type = MlpWeights
    selection = Selection.LASSO

    @staticmethod
    def estimator() -> Any:
        """Return the unfitted scikit-learn estimator.

        It uses weight decay instead of the paper's early stopping, which would need 15 % of the
        data for validation.
        """
        from sklearn.neural_network import MLPRegressor

        return MLPRegressor(
            hidden_layer_sizes=(_HIDDEN_UNITS,),
            activation="logistic",
            solver="lbfgs",
            alpha=0.5,
            max_iter=150,
            random_state=0,
        )

    @classmethod
    def fit_parameters(cls, inputs: Floats, labels: Indices, subjects: Indices) -> MlpWeights:
        """Fit the network, and return its weights."""
        fitted = cls.estimator().fit(inputs, labels)
        (hidden, output), (hidden_offsets, [offset]) = fitted.coefs_, fitted.intercepts_
        return MlpWeights(
            hidden, hidden_offsets, output[:, 0], np.array(offset), _max_label(labels)
        )

    def predict_from(self, inputs: Floats) -> Prediction:
        """Return the network's output for `inputs`."""
        core = self.core
        output = expit(inputs @ core.hidden + core.hidden_offsets) @ core.output + core.offset
        return Prediction.from_continuous(output, float(core.top))


@dataclass(frozen=True, eq=False)
class FourierFeatures(ValidatedArrays):
    """A linear model on random Fourier features, which approximate an RBF kernel.

    An exact kernel model would store its support vectors, which are patients' own data.

    Attributes:
        frequencies: The random projections, of shape (features, components).
        phases: The random phase of each component, in radians.
        weights: The weight of each component.
        offset: The intercept.
        top: The highest label in the training data, to which predictions are clipped.
    """

    frequencies: Floats
    phases: Floats
    weights: Floats
    offset: Floats
    top: Floats
    shapes: ClassVar = {"frequencies": "fw", "phases": "w", "weights": "w", "offset": "", "top": ""}


class Svr(FeatureLearner[FourierFeatures]):
    """Support vector regression with an approximate RBF kernel."""

    parameters_type = FourierFeatures
    selection = Selection.ALL

    @classmethod
    def fit_parameters(cls, inputs: Floats, labels: Indices, subjects: Indices) -> FourierFeatures:
        """Fit the regression, choosing its penalty C by an inner cross-validation."""
        from sklearn.kernel_approximation import RBFSampler
        from sklearn.svm import SVR

        # This is scikit-learn's `gamma="scale"` for ranks, whose variance is 1/3.
        sampler = RBFSampler(
            gamma=3 / inputs.shape[1], n_components=_FOURIER_COMPONENTS, random_state=0
        )
        mapped = sampler.fit_transform(inputs)
        kernel = mapped @ mapped.T

        def fitted(cost: float, rows: Indices) -> Any:
            return SVR(kernel="precomputed", C=cost).fit(kernel[np.ix_(rows, rows)], labels[rows])

        def error(cost: float) -> float:
            total = 0.0
            for train, test in folds.by_subject(labels, subjects, folds.INNER_FOLDS):
                predicted = fitted(cost, train).predict(kernel[np.ix_(test, train)])
                total += np.abs(predicted - labels[test]).sum()
            return total

        best = fitted(min(_C_VALUES, key=error), np.arange(len(labels)))
        return FourierFeatures(
            frequencies=sampler.random_weights_,
            phases=sampler.random_offset_,
            weights=best.dual_coef_[0] @ mapped[best.support_] * np.sqrt(2 / _FOURIER_COMPONENTS),
            offset=np.array(best.intercept_[0]),
            top=_max_label(labels),
        )

    def predict_from(self, inputs: Floats) -> Prediction:
        """Return the regression's output for `inputs`."""
        core = self.core
        output = np.cos(inputs @ core.frequencies + core.phases) @ core.weights + core.offset
        return Prediction.from_continuous(output, float(core.top))


def _max_label(labels: Indices) -> Floats:
    return np.array(labels.max(), dtype=np.float64)
