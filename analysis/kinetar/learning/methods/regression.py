"""Two regressions on the score: Butt et al.'s small network, and support vectors."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from scipy.special import expit

from kinetar.arrays import Floats, Indices
from kinetar.learning import folds
from kinetar.learning.learner import Prediction, Shaped
from kinetar.learning.methods.base import OnFeatures
from kinetar.learning.settings import Selection

_HIDDEN_UNITS = 10
_WAVES = 2048
_COSTS = (0.3, 1.0, 3.0)


@dataclass(frozen=True, eq=False)
class Layers(Shaped):
    hidden: Floats
    hidden_offsets: Floats
    output: Floats
    offset: Floats
    top: Floats
    """The highest label."""
    shapes: ClassVar = {
        "hidden": "fh",
        "hidden_offsets": "h",
        "output": "h",
        "offset": "",
        "top": "",
    }


class Mlp(OnFeatures[Layers]):
    core_type = Layers
    selection = Selection.LASSO

    @staticmethod
    def estimator() -> Any:
        """Weight decay stands in for the paper's early stop, which would cost 15 % of the data."""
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
    def fit_core(cls, inputs: Floats, labels: Indices, subjects: Indices) -> Layers:
        fitted = cls.estimator().fit(inputs, labels)
        (hidden, output), (hidden_offsets, [offset]) = fitted.coefs_, fitted.intercepts_
        return Layers(hidden, hidden_offsets, output[:, 0], np.array(offset), _top(labels))

    def predict_from(self, inputs: Floats) -> Prediction:
        core = self.core
        output = expit(inputs @ core.hidden + core.hidden_offsets) @ core.output + core.offset
        return Prediction.rounding(output, float(core.top))


@dataclass(frozen=True, eq=False)
class Waves(Shaped):
    """Random Fourier features of a radial kernel. Support vectors would be patients' own rows."""

    frequencies: Floats
    phases: Floats
    weights: Floats
    offset: Floats
    top: Floats
    shapes: ClassVar = {"frequencies": "fw", "phases": "w", "weights": "w", "offset": "", "top": ""}


class Svr(OnFeatures[Waves]):
    core_type = Waves
    selection = Selection.ALL

    @classmethod
    def fit_core(cls, inputs: Floats, labels: Indices, subjects: Indices) -> Waves:
        from sklearn.kernel_approximation import RBFSampler
        from sklearn.svm import SVR

        # scikit-learn's rule of thumb, for ranks, whose variance is a third.
        sampler = RBFSampler(gamma=3 / inputs.shape[1], n_components=_WAVES, random_state=0)
        waves = sampler.fit_transform(inputs)
        kernel = waves @ waves.T

        def fitted(cost: float, rows: Indices) -> Any:
            return SVR(kernel="precomputed", C=cost).fit(kernel[np.ix_(rows, rows)], labels[rows])

        def error(cost: float) -> float:
            total = 0.0
            for train, test in folds.by_subject(labels, subjects, folds.INNER_FOLDS):
                found = fitted(cost, train).predict(kernel[np.ix_(test, train)])
                total += np.abs(found - labels[test]).sum()
            return total

        best = fitted(min(_COSTS, key=error), np.arange(len(labels)))
        return Waves(
            frequencies=sampler.random_weights_,
            phases=sampler.random_offset_,
            weights=best.dual_coef_[0] @ waves[best.support_] * np.sqrt(2 / _WAVES),
            offset=np.array(best.intercept_[0]),
            top=_top(labels),
        )

    def predict_from(self, inputs: Floats) -> Prediction:
        core = self.core
        output = np.cos(inputs @ core.frequencies + core.phases) @ core.weights + core.offset
        return Prediction.rounding(output, float(core.top))


def _top(labels: Indices) -> Floats:
    return np.array(labels.max(), dtype=np.float64)
