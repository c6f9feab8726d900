"""The findings of rule-based scorers. Each criterion gives a grade, and the worst one decides.

A grade is a continuous function of its measure, and rounds to the whole score.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from kinetar.scoring.verdict import Verdict, round_half_up


@dataclass(frozen=True)
class Finding:
    """What one criterion found: its grade from 0 to 4, and the reason in words."""

    grade: float
    text: str


def worst_of(findings: Iterable[Finding | None]) -> Verdict:
    """Score by the worst of `findings`. The normal ones are given as reasons only for a 0."""
    ranked = sorted(filter(None, findings), key=lambda finding: -finding.grade)
    reasons = [
        f"{f.text} (gives {round_half_up(f.grade)})" for f in ranked if round_half_up(f.grade)
    ]
    continuous = math.floor(100 * ranked[0].grade) / 100
    return Verdict(continuous, tuple(reasons or (f.text for f in ranked)))


def graded(
    value: float | None,
    steps: Sequence[float] | None,
    text: tuple[str, str],
    unit: str,
    what: str = "",
) -> Finding | None:
    """Grade a value so that passing each of the steps adds a point.

    Args:
        value: The measure, or None if it could not be taken.
        steps: Limits that rise or fall, or None if the criterion does not apply. A single limit
            is an upper one.
        text: The wording for a normal and for an abnormal value.
        unit: What follows the value and the limit.
        what: What follows the value's unit.
    """
    if value is None or steps is None:
        return None
    grades = [0, *(index + 0.5 for index in range(len(steps))), len(steps) + 0.49]
    if falls := steps[0] > steps[-1]:
        grade = np.interp(value, [0, *reversed(steps), 1.35 * steps[0]], grades[::-1])
    else:
        grade = np.interp(value, [steps[0] / 2, *steps, 2 * steps[-1]], grades)
    decimals = 0 if value >= 10 else 1
    decimals += round(value, decimals) in steps  # One more digit avoids "0.6, under 0.6".
    figure = f"{value:.{decimals}f}{unit}{what}"
    if not (score := round_half_up(float(grade))):
        return Finding(float(grade), f"{text[0]}: {figure}")
    limit = f"{'under' if falls else 'over'} {steps[score - 1]:g}{unit}"
    return Finding(float(grade), f"{text[1]}: {figure}, {limit}")
