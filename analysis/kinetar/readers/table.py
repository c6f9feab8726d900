"""Finds a table's header, whatever stands above it, and with it the delimiter."""

import csv
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

from kinetar.readers import headings, limits
from kinetar.readers.headings import Heading, Triple
from kinetar.readers.text import Document

_MAX_LINES_ABOVE_HEADER = 100
_HEAD_ROWS = 2000
_DELIMITERS = ",;\t| "
_NUMERIC = re.compile(r"\s*[-+\N{MINUS SIGN}]?[.,]?\d[\d.,:eE+\-\N{MINUS SIGN}/T ]*")

Neighbours = Mapping[str, Document]
"""The documents of one folder, by name."""


@dataclass(frozen=True, eq=False)
class Table:
    document: Document
    neighbours: Neighbours
    delimiter: str
    cells: Sequence[str]
    """Of the header, as written. All are empty where there is none."""
    lines: Sequence[str]
    """The document's first."""
    header_line: int
    """From 1, or the line above the first row where there is no header."""

    @cached_property
    def _units_line(self) -> int | None:
        for number, row in enumerate(self._rows(self.header_line, 4), start=self.header_line + 1):
            if sum(map(headings.is_unit, row)) >= 3:
                return number
            if _count_numbers(row):
                break
        return None

    @property
    def lines_above_rows(self) -> int:
        return self._units_line or self.header_line

    @cached_property
    def headings(self) -> list[Heading]:
        units = dict(enumerate(self._rows(self._units_line - 1, 1)[0] if self._units_line else ()))
        return [headings.heading(cell, units.get(n, "")) for n, cell in enumerate(self.cells)]

    @cached_property
    def names(self) -> list[str]:
        return [heading.name for heading in self.headings]

    @cached_property
    def triples(self) -> list[Triple]:
        return list(headings.triples(self.headings))

    @cached_property
    def head(self) -> list[list[str]]:
        """The first rows, from which the spelling of numbers and times is learnt."""
        return self._rows(self.lines_above_rows, _HEAD_ROWS)

    def sample(self, column: int) -> list[str]:
        return [cell for row in self.head if column < len(row) and (cell := row[column].strip())]

    def find(self, *names: str) -> list[int]:
        """The columns that bear any of these names, in their order."""
        return [self.names.index(name) for name in names if name in self.names]

    def column(self, given: str) -> int | None:
        """As a user names it."""
        text = headings.normalised(given)
        if text.isascii() and text.isdigit():
            return int(text) - 1 if 0 < int(text) <= len(self.cells) else None
        exact = [n for n, heading in enumerate(self.headings) if heading.text == text]
        return next(iter(exact or self.find(headings.squashed(text) or "-")), None)

    def _rows(self, start: int, count: int) -> list[list[str]]:
        return [split(line, self.delimiter) for line in self.lines[start : start + count]]


def split(line: str, delimiter: str) -> list[str]:
    try:
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        return []


def first_lines(document: Document) -> list[str]:
    text = ""
    for block in islice(document.blocks(), 4):
        text += block
        if text.count("\n") > _HEAD_ROWS:
            break
    return text.split("\n")[: _MAX_LINES_ABOVE_HEADER + _HEAD_ROWS]


def possible_headers(lines: Sequence[str]) -> Iterator[tuple[int, str, list[str]]]:
    """Each line's number, with a delimiter and its cells. The likeliest way to split is first."""
    for number, line in enumerate(lines[:_MAX_LINES_ABOVE_HEADER], start=1):
        line = line.lstrip("#% ")
        for delimiter in _delimiters(line):
            yield number, delimiter, split(line, delimiter)


def candidates(document: Document, neighbours: Neighbours) -> Iterator[Table]:
    lines = first_lines(document)
    for number, delimiter, cells in possible_headers(lines):
        if 3 <= len(cells) <= limits.MAX_COLUMNS and _count_numbers(cells) < len(cells) / 3:
            yield Table(document, neighbours, delimiter, cells, lines, number)


def by_shape(document: Document, neighbours: Neighbours) -> Table | None:
    """For unknown headings: the first row of numbers, and the line of words above it, if any."""
    lines = first_lines(document)
    for start, line in enumerate(lines[: _MAX_LINES_ABOVE_HEADER + 1]):
        # A comma may be a decimal mark, so it is tried after those that cannot.
        for delimiter in ";\t|, ":
            row = split(line, delimiter)
            if _count_numbers(row) < 3 or len(row) > limits.MAX_COLUMNS:
                continue
            for above in reversed(range(start)):
                cells = split(lines[above].lstrip("#% "), delimiter)
                is_units = above and sum(map(headings.is_unit, cells)) >= 3
                if sum(map(bool, cells)) >= max(3, sum(map(bool, row))) and not is_units:
                    return Table(document, neighbours, delimiter, cells, lines, above + 1)
            return Table(document, neighbours, delimiter, [""] * len(row), lines, start)
    return None


def records_of(document: Document | None, field: str) -> list[dict[str, str]]:
    """The rows of a small table that accompanies the samples, if it has this field."""
    for table in candidates(document, {}) if document else ():
        if field in table.names:
            rows = ([cell.strip().lower() for cell in row] for row in table.head)
            return [dict(zip(table.names, row, strict=False)) for row in rows if any(row)]
    return []


def _delimiters(line: str) -> list[str]:
    marks = sorted((mark for mark in _DELIMITERS[:-1] if mark in line), key=line.count)[::-1]
    return marks or [" "]


def _count_numbers(cells: Sequence[str]) -> int:
    return sum(_NUMERIC.fullmatch(cell) is not None for cell in cells)
