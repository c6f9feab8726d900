"""Scores a tremor by its size, and its constancy by the share of the time that it is present."""

import math
from collections.abc import Sequence

import numpy as np

from kinetar.measures.tremor import Tremor
from kinetar.scoring.probabilities import OrderedLogit
from kinetar.scoring.verdict import Verdict, round_half_up

HANDHELD_REST_RATINGS = OrderedLogit(
    even_odds_at=(math.log(0.19), math.log(0.35), math.log(3), math.log(10)), scale=0.35
)
"""How clinicians rate rest tremor, given the logarithm of its centimetres at a hand-held sensor.

The size predicts ratings better than the continuous score does, whose steps are very uneven. The
constants are rounded from a fit to the ratings of Chen et al. 2017 (PdAssist), as compiled by Wen
et al. 2023. Each size of even odds lies midway between its fitted value and the score's threshold,
so that the two disagree less often. The ratings do not tell 3 from 4, so a 4 is given even odds at
the scale's own 10 cm.
"""


def score_tremor(
    tremor: Tremor, steps_cm: Sequence[float], *, estimated: bool, ratings: OrderedLogit | None
) -> Verdict:
    """Grade a tremor by the logarithm of its size.

    Args:
        tremor: The measures.
        steps_cm: The sizes that give 1, 2, 3 and 4.
        estimated: Whether the size was estimated from rotation, which the reasons then say.
        ratings: The model of clinicians' ratings by that logarithm, if one applies.
    """
    log_size = math.log(tremor.tremor_amplitude_cm + 1e-9)
    knots_cm = [steps_cm[0] / 8, *steps_cm, 2 * steps_cm[-1]]
    grade = np.interp(log_size, np.log(knots_cm), [0, 0.5, 1.5, 2.5, 3.5, 4])
    continuous = math.floor(100 * grade) / 100
    probabilities = ratings.probabilities(log_size) if ratings else None
    if tremor.tremor_hz is None:
        return Verdict(continuous, (f"No tremor of {steps_cm[0]:g} cm or more",), probabilities)
    size = f"{'an estimated ' if estimated else ''}{tremor.tremor_amplitude_cm:.2g} cm"
    score = round_half_up(continuous)
    reasons = (
        f"Tremor of {size} at {tremor.tremor_hz:.1f} Hz, "
        f"which reaches the threshold of {steps_cm[score - 1]:g} cm (gives {score})",
        f"It is present for {tremor.tremor_time_pct:.0f} % of the time",
    )
    return Verdict(continuous, reasons, probabilities)


def constancy(tremor: Tremor) -> int:
    """Return the score of item 3.18: a point for each started quarter of the time with `tremor`."""
    return math.ceil(round(tremor.tremor_time_pct, 6) / 25)
