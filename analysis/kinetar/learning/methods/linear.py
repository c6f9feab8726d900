"""Butt et al.'s linear classifiers, extended to ordinal scores.

Five scores become four binary classifiers, each of which predicts whether the score is above one
level. The sum of their probabilities is the continuous score.
"""

from abc import abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from scipy.special import expit

from kinetar.arrays import Floats, Indices, Mask
from kinetar.learning.core.learner import Prediction
from kinetar.learning.core.settings import Selection
from kinetar.learning.methods.base import FeatureLearner
from kinetar.modelling.parameters import ValidatedArrays

_CERTAIN_LOG_ODDS = 30.0


@dataclass(frozen=True, eq=False)
class OrdinalWeights(ValidatedArrays):
    """For each score but the highest, a linear model of the log odds of being above it."""

    weights: Floats
    offsets: Floats
    # The axis k runs over the thresholds between scores, and f over the features.
    shapes: ClassVar = {"weights": "kf", "offsets": "k"}


class _OrdinalLinear(FeatureLearner[OrdinalWeights]):
    parameters_type = OrdinalWeights
    selection = Selection.LASSO

    @staticmethod
    @abstractmethod
    def fit_binary(inputs: Floats, above: Mask) -> tuple[Floats, float]:
        """Return the weights and the intercept of the log odds of `above`, given `inputs`."""

    @classmethod
    def fit_parameters(cls, inputs: Floats, labels: Indices, subjects: Indices) -> OrdinalWeights:
        classifiers = [
            (np.zeros(inputs.shape[1]), _CERTAIN_LOG_ODDS)
            if (labels > level).all()
            else cls.fit_binary(inputs, labels > level)
            for level in range(labels.max())
        ]
        return OrdinalWeights(*map(np.array, zip(*classifiers, strict=True)))

    def predict_from(self, inputs: Floats) -> Prediction:
        log_odds = inputs @ self.core.weights.T + self.core.offsets
        return Prediction.from_continuous(expit(log_odds).sum(axis=1))


class Logistic(_OrdinalLinear):
    """Ordinal classification by logistic regression."""

    @staticmethod
    def fit_binary(inputs: Floats, above: Mask) -> tuple[Floats, float]:
        """Return the weights and the intercept of a logistic regression of `above` on `inputs`."""
        from sklearn.linear_model import LogisticRegression

        fitted = LogisticRegression(max_iter=1000).fit(inputs, above)
        return fitted.coef_[0], fitted.intercept_[0]


class Svm(_OrdinalLinear):
    """Ordinal classification by linear support vector machines."""

    @staticmethod
    def fit_binary(inputs: Floats, above: Mask) -> tuple[Floats, float]:
        """Fit a linear SVM, and convert its margin to log odds by Platt scaling."""
        from sklearn.svm import LinearSVC

        fitted = LinearSVC(loss="hinge", class_weight="balanced", tol=1e-2, random_state=0)
        margins = fitted.fit(inputs, above).decision_function(inputs)
        [slope], offset = Logistic.fit_binary(margins[:, None], above)
        return slope * fitted.coef_[0], slope * fitted.intercept_[0] + offset
