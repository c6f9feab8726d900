"""Turns a continuous score into the chances that a clinician gives each whole score."""

import math
from dataclasses import dataclass
from itertools import pairwise


@dataclass(frozen=True, kw_only=True)
class OrderedLogit:
    """A proportional-odds model of a clinician's rating, given the continuous score.

    Attributes:
        even_odds_at: The four continuous scores at which a rating of at least 1, 2, 3 and 4 has
            even odds. They rise.
        scale: The rise of the continuous score that multiplies each of those odds by e. The
            better the rules agree with clinicians, the smaller it is.
    """

    even_odds_at: tuple[float, float, float, float]
    scale: float

    def probabilities(self, continuous: float) -> tuple[float, ...]:
        """Return the chances of the ratings 0 to 4, to three decimals, for a `continuous` score."""
        # Rounding the cumulative chances, instead of the differences, keeps the sum at 1.
        at_least = (
            round(1 / (1 + math.exp((even - continuous) / self.scale)), 3)
            for even in self.even_odds_at
        )
        return tuple(round(a - b, 3) for a, b in pairwise((1.0, *at_least, 0.0)))
