"""The logistic regression that tells a leg that makes no effective steps from one that does."""

import tomllib
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from kinetar.arrays import Floats
from kinetar.tasks.standing.freezing.features import LegFeatures

# The offset keeps a sensor's noise from mattering in the logarithm of a still leg's rate.
_OFFSET_DEG_S = 2.0


@dataclass(frozen=True)
class FreezingModel:
    """The coefficients, which `model.toml` explains."""

    intercept: float
    stepping: float
    trembling: float

    def log_odds(self, leg: LegFeatures) -> Floats:
        """Return the log odds of freezing in each frame of `leg`, if it is doing the task."""
        return np.asarray(self.intercept + predictors(leg) @ [self.stepping, self.trembling])


def predictors(leg: LegFeatures) -> Floats:
    """Return the model's two inputs for each frame of `leg`."""
    return np.log(np.column_stack([leg.stepping_deg_s, leg.trembling_deg_s]) + _OFFSET_DEG_S)


@cache
def built_in_model() -> FreezingModel:
    """Return the model in `model.toml`."""
    text = Path(__file__).with_name("model.toml").read_text(encoding="utf-8")
    return FreezingModel(**tomllib.loads(text))
