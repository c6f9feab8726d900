"""The degree of motor fluctuation, from a clinician's motor totals or from pairs of rounds.

A motor total is the total score of Part III of the MDS-UPDRS.
"""

from bisect import bisect_left
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import StrEnum
from statistics import fmean, median_low

_CUT_OFFS = (5, 10, 15)
"""The largest change in the motor total that is minimal, mild and moderate, in that order."""


class Severity(StrEnum):
    """The degree of motor fluctuation."""

    MINIMAL = "minimal"
    MILD = "mild"
    MODERATE = "moderate"
    SEVERE = "severe"
    INCONCLUSIVE = "inconclusive"


DEGREES = tuple(Severity)[:4]
"""The conclusive severities, in rising order. A degree as a number is an index into this tuple."""


@dataclass(frozen=True, kw_only=True)
class Examined:
    """The fluctuation according to a clinician's motor totals alone, without any sensor."""

    change: float
    """The mean motor total when OFF, minus the mean when ON."""
    severity: Severity


@dataclass(frozen=True, kw_only=True)
class Verdict:
    """The severity that follows from comparing all pairs of rounds in a period."""

    severity: Severity
    pairs: tuple[int, ...]
    """The number of pairs of rounds that differ by each degree, from minimal to severe."""
    shares_pct: tuple[float | None, ...]
    """The percentage of each degree among the pairs that decided the severity.

    These are the pairs that differ or, for a minimal severity, those that do not. The other degrees
    are null.
    """


def degree_of_change(change: float) -> int:
    """Return the index in `DEGREES` for a `change` in the motor total."""
    return bisect_left(_CUT_OFFS, change)


def grade_totals(off_totals: Sequence[float], on_totals: Sequence[float]) -> Examined | None:
    """Grade the fluctuation between the motor totals `off_totals` and `on_totals`.

    Returns:
        The change and its severity, or None unless there are totals of both states.
    """
    if not (off_totals and on_totals):
        return None
    change = round(fmean(off_totals) - fmean(on_totals), 2)
    # If the patient is much worse when ON, the totals were probably swapped.
    is_reversed = -change > _CUT_OFFS[0]
    severity = Severity.INCONCLUSIVE if is_reversed else DEGREES[degree_of_change(change)]
    return Examined(change=change, severity=severity)


def grade_pairs(pairs: Sequence[int]) -> Verdict:
    """Grade a period by Algorithm 2 of Hssayeni et al. 2019.

    The percentages are relative to the pairs that differ, as in the paper's Table 3.

    Args:
        pairs: The number of pairs of rounds that differ by each of `DEGREES`.
    """
    alike, differing = pairs[0], sum(pairs[1:])
    shares: list[float | None] = [None] * len(DEGREES)
    severity = Severity.INCONCLUSIVE
    if 10 * differing > 3 * alike:
        shares[1:] = (round(100 * count / differing, 1) for count in pairs[1:])
        severity = DEGREES[max(range(1, len(DEGREES)), key=pairs.__getitem__)]
    elif alike and 5 * differing <= alike:
        shares[0], severity = 100.0, Severity.MINIMAL
    return Verdict(severity=severity, pairs=tuple(pairs), shares_pct=tuple(shares))


def overall_severity(severities: Iterable[Severity]) -> Severity:
    """Return the lower median of the conclusive `severities`, or inconclusive if there are none."""
    degrees = [DEGREES.index(each) for each in severities if each in DEGREES]
    return DEGREES[median_low(degrees)] if degrees else Severity.INCONCLUSIVE
