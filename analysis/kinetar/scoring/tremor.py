"""Tremor is scored by its size, and its constancy by quarters of the time."""

import math

import numpy as np

from kinetar.measures.tremor import Tremor
from kinetar.scoring.rules import Verdict
from kinetar.scoring.thresholds import Thresholds


def score_tremor(tremor: Tremor, limits: Thresholds, *, estimated: bool) -> Verdict:
    assert limits.large_cm
    size_cm = tremor.tremor_amplitude_cm
    steps_cm = [limits.visible_cm / 8, limits.visible_cm, *limits.large_cm, 2 * limits.large_cm[-1]]
    grade = np.interp(math.log(size_cm + 1e-9), np.log(steps_cm), [0, 0.5, 1.5, 2.5, 3.5, 4])
    verdict = Verdict(math.floor(100 * grade) / 100, ())
    if tremor.tremor_hz is None:
        return Verdict(verdict.continuous, (f"No tremor of {limits.visible_cm:g} cm or more",))
    size = f"{'an estimated ' if estimated else ''}{size_cm:.2g} cm"
    return Verdict(
        verdict.continuous,
        (
            f"Tremor of {size} at {tremor.tremor_hz:.1f} Hz (gives {verdict.score})",
            f"It is present for {tremor.tremor_time_pct:.0f} % of the time",
        ),
    )


def constancy(tremor: Tremor) -> int:
    """Item 3.18."""
    return math.ceil(round(tremor.tremor_time_pct, 6) / 25)
