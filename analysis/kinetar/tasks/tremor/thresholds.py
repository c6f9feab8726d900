"""The settings of a tremor task. `rules.toml` holds and explains the thresholds' values."""

from dataclasses import dataclass
from typing import Literal

from kinetar.errors import InputError
from kinetar.scoring.thresholds import Steps, Thresholds

Condition = Literal["rest", "hold", "movement"]
"""What the limb does during the task. It is also the name of the assessment's only phase."""


@dataclass(frozen=True, kw_only=True)
class TremorThresholds(Thresholds):
    """The peak-to-peak sizes from which a tremor scores 1, and 2, 3 and 4."""

    visible_cm: float
    large_cm: Steps

    def __post_init__(self) -> None:
        if self.visible_cm >= self.large_cm[0]:
            raise InputError("visible_cm must be under the first of large_cm.")
