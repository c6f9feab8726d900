"""A score from the rules, with its reasons."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Verdict:
    """A continuous score from 0 to 4, and the findings that led to it."""

    continuous: float
    reasons: tuple[str, ...]
    probabilities: tuple[float, ...] | None = None
    """The chances that a clinician gives 0 to 4, if rated data supports them."""

    @property
    def score(self) -> int:
        """The whole score."""
        return round_half_up(self.continuous)


def round_half_up(grade: float) -> int:
    """Round `grade` to a whole score. Python's `round` would turn both 1.5 and 2.5 into 2."""
    return math.floor(grade + 0.5)
