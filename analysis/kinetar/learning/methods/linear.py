"""Butt et al.'s linear classifiers. Five levels are four questions: is it above this one?"""

from abc import abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from scipy.special import expit

from kinetar.arrays import Floats, Indices, Mask
from kinetar.learning.learner import Prediction, Shaped
from kinetar.learning.methods.base import OnFeatures
from kinetar.learning.settings import Selection

_CERTAIN = 30.0


@dataclass(frozen=True, eq=False)
class Thresholds(Shaped):
    """For each level but the highest, the log odds of lying above it."""

    weights: Floats
    offsets: Floats
    shapes: ClassVar = {"weights": "kf", "offsets": "k"}


class _Linear(OnFeatures[Thresholds]):
    core_type = Thresholds
    selection = Selection.LASSO

    @staticmethod
    @abstractmethod
    def separate(inputs: Floats, above: Mask) -> tuple[Floats, float]: ...

    @classmethod
    def fit_core(cls, inputs: Floats, labels: Indices, subjects: Indices) -> Thresholds:
        lines = [
            (np.zeros(inputs.shape[1]), _CERTAIN)
            if (labels > level).all()
            else cls.separate(inputs, labels > level)
            for level in range(labels.max())
        ]
        return Thresholds(*map(np.array, zip(*lines, strict=True)))

    def predict_from(self, inputs: Floats) -> Prediction:
        odds = inputs @ self.core.weights.T + self.core.offsets
        return Prediction.rounding(expit(odds).sum(axis=1))


class Logistic(_Linear):
    @staticmethod
    def separate(inputs: Floats, above: Mask) -> tuple[Floats, float]:
        from sklearn.linear_model import LogisticRegression

        fitted = LogisticRegression(max_iter=1000).fit(inputs, above)
        return fitted.coef_[0], fitted.intercept_[0]


class Svm(_Linear):
    @staticmethod
    def separate(inputs: Floats, above: Mask) -> tuple[Floats, float]:
        """Its margin becomes log odds by Platt's scaling."""
        from sklearn.svm import LinearSVC

        fitted = LinearSVC(loss="hinge", class_weight="balanced", tol=1e-2, random_state=0)
        margins = fitted.fit(inputs, above).decision_function(inputs)
        [slope], offset = Logistic.separate(margins[:, None], above)
        return slope * fitted.coef_[0], slope * fitted.intercept_[0] + offset
