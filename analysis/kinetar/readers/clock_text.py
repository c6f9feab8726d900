"""Times that are written as on a clock, with or without a date."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from functools import lru_cache
from itertools import pairwise

from kinetar.readers.cells import is_missing

_TIME = re.compile(
    r"""(?:(?P<date>\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4})(?:[t_]|,?\s+))?
    (?P<whole>\d{1,2}:\d{1,2}(?::\d{1,2})? | (?(date)\d\d[.-]\d\d[.-]\d\d|(?!)))
    (?:[.,:](?P<fraction>\d{1,12}))?
    \s*(?P<half>[ap]m)?\s*(?:z|utc|gmt)?(?P<zone>[+-]\d\d:?\d\d)?""",
    re.VERBOSE | re.IGNORECASE | re.ASCII,
)
_EPOCH_DAY = date(1970, 1, 1).toordinal()
_HOUR_S = 3600


@dataclass(frozen=True)
class ClockText:
    """One column's way of writing times."""

    counts_ms: bool
    """Whether .79 means 79 ms."""
    dated: bool
    period_s: float | None
    """After which it may start again."""

    def __call__(self, cell: str) -> float:
        match = _TIME.fullmatch(cell.strip())
        if match is None:
            return math.nan if is_missing(cell) else _refuse(cell)
        day, whole, fraction, half, zone = match.groups()
        part_s = (
            int(fraction) / (1000 if self.counts_ms else 10 ** len(fraction)) if fraction else 0
        )
        return _whole_s(day if self.dated else None, whole, half, zone) + float(part_s)


def learn(sample: Sequence[str]) -> ClockText | None:
    """None unless the cells are such times."""
    matches = [match for cell in sample if (match := _TIME.fullmatch(cell))]
    if len(matches) <= len(sample) / 2:
        return None
    # Whether 01/02 is in January cannot be told, and the time of day is enough.
    dated = all(_day(match["date"] or "") is not None for match in matches)
    has_hours = len(re.findall(r"\d+", matches[0]["whole"])) == 3
    period_s = None if dated else 12 * _HOUR_S if has_hours else _HOUR_S
    decimal, counting = (ClockText(counts_ms, dated, period_s) for counts_ms in (False, True))

    def steps_back(clock: ClockText) -> int:
        return sum(b < a for a, b in pairwise(clock(match[0]) for match in matches))

    fractions = [match["fraction"] for match in matches if match["fraction"]]
    if not fractions or max(map(int, fractions)) > 999:
        return decimal
    # Java pads milliseconds to the width of the pattern: .0707 is then 707 ms.
    padded = min(map(len, fractions)) > 3 and matches[0]["whole"] != matches[-1]["whole"]
    return counting if padded or steps_back(counting) < steps_back(decimal) else decimal


@lru_cache(maxsize=64)
def _whole_s(day: str | None, whole: str, half: str | None, zone: str | None) -> int:
    hours, minutes, seconds = [0, *map(int, re.findall(r"\d+", whole))][-3:]
    if half:
        hours = hours % 12 + (12 if half.lower() == "pm" else 0)
    offset_min = int(f"{zone[0]}1") * (60 * int(zone[1:3]) + int(zone[-2:])) if zone else 0
    days = _day(day) if day else 0
    if days is None:
        return _refuse(day)
    return ((24 * days + hours) * 60 + minutes - offset_min) * 60 + seconds


@lru_cache(maxsize=64)
def _day(text: str) -> int | None:
    """Days since 1970, where the year comes first."""
    with suppress(ValueError):
        year, month, day = map(int, re.split("[-/.]", text))
        return date(year, month, day).toordinal() - _EPOCH_DAY if year > 99 else None
    return None


def _refuse(cell: str | None) -> int:
    raise ValueError(cell)
