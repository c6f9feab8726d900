"""Scores a tremor by its size, and its constancy by the share of the time that it is present."""

import math

import numpy as np

from kinetar.measures.tremor import Tremor
from kinetar.scoring.verdict import Verdict, round_half_up
from kinetar.tasks.tremor.thresholds import TremorThresholds


def score_tremor(tremor: Tremor, thresholds: TremorThresholds, *, estimated: bool) -> Verdict:
    """Grade a tremor by the logarithm of its size.

    Args:
        tremor: The measures.
        thresholds: The task's thresholds.
        estimated: Whether the size was estimated from rotation, which the reasons then say.
    """
    size_cm, visible_cm = tremor.tremor_amplitude_cm, thresholds.visible_cm
    steps_cm = [visible_cm / 8, visible_cm, *thresholds.large_cm, 2 * thresholds.large_cm[-1]]
    grade = np.interp(math.log(size_cm + 1e-9), np.log(steps_cm), [0, 0.5, 1.5, 2.5, 3.5, 4])
    continuous = math.floor(100 * grade) / 100
    if tremor.tremor_hz is None:
        return Verdict(continuous, (f"No tremor of {visible_cm:g} cm or more",))
    size = f"{'an estimated ' if estimated else ''}{size_cm:.2g} cm"
    return Verdict(
        continuous,
        (
            f"Tremor of {size} at {tremor.tremor_hz:.1f} Hz (gives {round_half_up(continuous)})",
            f"It is present for {tremor.tremor_time_pct:.0f} % of the time",
        ),
    )


def constancy(tremor: Tremor) -> int:
    """Return the score of item 3.18: a point for each started quarter of the time with `tremor`."""
    return math.ceil(round(tremor.tremor_time_pct, 6) / 25)
