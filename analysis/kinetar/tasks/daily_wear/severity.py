"""The degree of fluctuation: from motor totals, or from the changes between rounds."""

from bisect import bisect_left
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import StrEnum
from statistics import fmean, median_low

MAX_TOTAL = 132
_CUT_OFFS = (5, 10, 15)


class Severity(StrEnum):
    MINIMAL = "minimal"
    MILD = "mild"
    MODERATE = "moderate"
    SEVERE = "severe"
    INCONCLUSIVE = "inconclusive"


DEGREES = tuple(Severity)[:4]


@dataclass(frozen=True, kw_only=True)
class Examined:
    """What a clinician's totals say, without any sensor."""

    change: float
    """The mean total when OFF, less that when ON."""
    severity: Severity


@dataclass(frozen=True, kw_only=True)
class Verdict:
    severity: Severity
    pairs: tuple[int, ...]
    """How many pairs of rounds differ by each degree."""
    shares_pct: tuple[float | None, ...]


def degree_of(change: float) -> int:
    return bisect_left(_CUT_OFFS, change)


def examined(off_totals: Sequence[float], on_totals: Sequence[float]) -> Examined | None:
    if not (off_totals and on_totals):
        return None
    change = round(fmean(off_totals) - fmean(on_totals), 2)
    is_reversed = -change > _CUT_OFFS[0]  # Much worse when ON: the totals were likely swapped.
    severity = Severity.INCONCLUSIVE if is_reversed else DEGREES[degree_of(change)]
    return Examined(change=change, severity=severity)


def decide(pairs: Sequence[int]) -> Verdict:
    """Algorithm 2. Its shares are of the pairs that differ, as in the paper's Table 3."""
    alike, differing = pairs[0], sum(pairs[1:])
    shares: list[float | None] = [None] * len(DEGREES)
    severity = Severity.INCONCLUSIVE
    if 10 * differing > 3 * alike:
        shares[1:] = (round(100 * count / differing, 1) for count in pairs[1:])
        severity = DEGREES[max(range(1, len(DEGREES)), key=pairs.__getitem__)]
    elif alike and 5 * differing <= alike:
        shares[0], severity = 100.0, Severity.MINIMAL
    return Verdict(severity=severity, pairs=tuple(pairs), shares_pct=tuple(shares))


def overall(found: Iterable[Severity]) -> Severity:
    """The median of the conclusive ones."""
    degrees = [DEGREES.index(each) for each in found if each in DEGREES]
    return DEGREES[median_low(degrees)] if degrees else Severity.INCONCLUSIVE
