"""Parsing of timestamps written as text, such as `2026-03-02 09:15:00.250` or `09:15:00`."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from functools import lru_cache
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from kinetar.arrays import Floats
from kinetar.readers.tables.cells import BulkParser, is_missing

_TIME = re.compile(
    r"""(?:(?P<date>\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4})(?:[t_]|,?\s+))?
    (?P<whole>\d{1,2}:\d{1,2}(?::\d{1,2})? | (?(date)\d\d[.-]\d\d[.-]\d\d|(?!)))
    (?:[.,:](?P<fraction>\d{1,12}))?
    \s*(?P<half>[ap]m)?\s*(?P<utc>z|utc|gmt)?(?P<zone>[+-]\d\d:?\d\d)?""",
    re.VERBOSE | re.IGNORECASE | re.ASCII,
)
_EPOCH_DAY = date(1970, 1, 1).toordinal()
_HOUR_S = 3600


@dataclass(frozen=True)
class TimestampParser(BulkParser):
    """A parser for the timestamp format of one column.

    Attributes:
        fraction_is_ms: Whether the digits after the seconds are a count of milliseconds, so that
            `.79` means 79 ms and not 790 ms.
        has_date: Whether the cells have a date that can be used.
        period_s: The time after which timestamps without a date may wrap around, or None.
        is_local: Whether the cells are times of day without a UTC offset, which summer time moves.
    """

    fraction_is_ms: bool
    has_date: bool
    period_s: float | None
    is_local: bool

    def __call__(self, cell: str) -> float:
        """Return the time in `cell` in seconds, or NaN if the cell is empty.

        Raises:
            ValueError: If the cell is not a timestamp.
        """
        match = _TIME.fullmatch(cell.strip())
        if match is None:
            return math.nan if is_missing(cell) else _raise_invalid(cell)
        fraction = match["fraction"] or "0"
        return self._whole_s(match) + int(fraction) / self._per_second(len(fraction))

    def parse_all(self, cells: NDArray[np.bytes_]) -> Floats:
        """Return the time in each of `cells`.

        Most rows differ from the one before only in the fraction of the second, so only the first
        row of each second is matched against the pattern.
        """
        characters = np.array(cells).view(np.uint8).reshape(len(cells), -1)
        first = _TIME.fullmatch(cells[0].decode("latin-1"))
        start, stop = first.span("fraction") if first and first["fraction"] else (0, 0)
        digits = characters[:, start:stop] - np.uint8(ord("0"))
        if (digits < 10).all():
            characters[:, start:stop] = ord("0")
            seconds = characters.view(cells.dtype).ravel()
            rows = np.flatnonzero(np.concatenate([[True], seconds[1:] != seconds[:-1]]))
            found = (_TIME.fullmatch(cell.decode("latin-1")) for cell in seconds[rows].tolist())
            span = (start, stop) if stop else (-1, -1)
            matches = [match for match in found if match and match.span("fraction") == span]
            if len(matches) == len(rows):
                whole_s = np.repeat(list(map(self._whole_s, matches)), np.diff([*rows, len(cells)]))
                fractions = digits @ 10 ** np.arange(stop - start)[::-1]
                return np.asarray(whole_s + fractions / self._per_second(stop - start), np.float64)
        return np.array([self(cell.decode("latin-1")) for cell in cells.tolist()])

    def _whole_s(self, match: re.Match[str]) -> int:
        day, whole, _, am_pm, _, zone = match.groups()
        return _whole_s(day if self.has_date else None, whole, am_pm, zone)

    def _per_second(self, digits: int) -> int:
        return 1000 if self.fraction_is_ms else int(10**digits)


def infer_parser(sample: Sequence[str]) -> TimestampParser | None:
    """Infer the timestamp format of a column.

    Args:
        sample: The first non-empty cells of the column.

    Returns:
        A parser, or None unless more than half of the cells are timestamps written as text.
    """
    matches = [match for cell in sample if (match := _TIME.fullmatch(cell))]
    if len(matches) <= len(sample) / 2:
        return None
    # Only dates that start with the year are used. A date such as 01/02 is ambiguous, and the time
    # of day is enough to place the samples.
    has_date = all(_days_since_epoch(match["date"] or "") is not None for match in matches)
    has_hours = len(re.findall(r"\d+", matches[0]["whole"])) == 3
    period_s = None if has_date else 12 * _HOUR_S if has_hours else _HOUR_S
    is_local = has_hours and not (matches[0]["utc"] or matches[0]["zone"])
    as_decimal, as_ms = (
        TimestampParser(fraction_is_ms, has_date, period_s, is_local)
        for fraction_is_ms in (False, True)
    )

    def backward_steps(clock: TimestampParser) -> int:
        return sum(b < a for a, b in pairwise(clock(match[0]) for match in matches))

    fractions = [match["fraction"] for match in matches if match["fraction"]]
    if not fractions or max(map(int, fractions)) > 999:
        return as_decimal
    # Java pads milliseconds to the width of the format pattern, so `.0707` means 707 ms.
    padded = min(map(len, fractions)) > 3 and matches[0]["whole"] != matches[-1]["whole"]
    return as_ms if padded or backward_steps(as_ms) < backward_steps(as_decimal) else as_decimal


@lru_cache(maxsize=64)
def _whole_s(day: str | None, whole: str, am_pm: str | None, zone: str | None) -> int:
    hours, minutes, seconds = [0, *map(int, re.findall(r"\d+", whole))][-3:]
    if am_pm:
        hours = hours % 12 + (12 if am_pm.lower() == "pm" else 0)
    offset_min = int(f"{zone[0]}1") * (60 * int(zone[1:3]) + int(zone[-2:])) if zone else 0
    days = _days_since_epoch(day) if day else 0
    if days is None:
        return _raise_invalid(day)
    return ((24 * days + hours) * 60 + minutes - offset_min) * 60 + seconds


@lru_cache(maxsize=64)
def _days_since_epoch(text: str) -> int | None:
    """Return the days since 1970, or None unless `text` is a date that starts with the year."""
    with suppress(ValueError):
        year, month, day = map(int, re.split("[-/.]", text))
        return date(year, month, day).toordinal() - _EPOCH_DAY if year > 99 else None
    return None


def _raise_invalid(cell: str | None) -> int:
    raise ValueError(cell)
