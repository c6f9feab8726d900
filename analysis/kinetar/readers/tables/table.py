"""Detection of a table's header and delimiter, below any title or metadata lines."""

import csv
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice, takewhile

from kinetar.readers.tables import headings, limits
from kinetar.readers.tables.headings import Heading, Triple
from kinetar.readers.tables.preamble import Preamble, parse_preamble
from kinetar.readers.tables.text import Document

_MAX_LINES_ABOVE_HEADER = 100
_HEAD_ROWS = 2000
_DELIMITERS = ",;\t| "
_COMMENT_MARKS = ("#", "%", "//")
_NUMERIC = re.compile(r"\s*[-+\N{MINUS SIGN}]?[.,]?\d[\d.,:eE+\-\N{MINUS SIGN}/T ]*")

Siblings = Mapping[str, Document]
"""The documents in one folder, by name."""


@dataclass(frozen=True, eq=False)
class Table:
    """A document together with one interpretation of where its header is.

    Attributes:
        document: The text that holds the table.
        siblings: The documents in the same folder, which may hold metadata.
        delimiter: The character that separates cells.
        cells: The header's cells as written. They are all empty if there is no header.
        lines: The first lines of the document.
        header_line: The header's line number, from 1. Without a header, it is the number of the
            line above the first row.
    """

    document: Document
    siblings: Siblings
    delimiter: str
    cells: Sequence[str]
    lines: Sequence[str]
    header_line: int

    @cached_property
    def _units_line(self) -> int | None:
        """The number of a line of units just below the header, if there is one."""
        for number, row in enumerate(self._rows(self.header_line, 4), start=self.header_line + 1):
            if sum(map(headings.is_unit, row)) >= 3:
                return number
            if _count_numbers(row):
                break
        return None

    @property
    def lines_above_rows(self) -> int:
        """The number of lines before the first row of data."""
        return self._units_line or self.header_line

    @cached_property
    def preamble(self) -> Preamble:
        """What the lines above the header, and the comments just below it, state."""
        below = takewhile(_is_comment, self.lines[self.header_line :])
        above = self.lines[: self.header_line - any(self.cells)]
        return parse_preamble([*above, *islice(below, _MAX_LINES_ABOVE_HEADER)])

    @cached_property
    def headings(self) -> list[Heading]:
        """The parsed heading of each column."""
        units = dict(enumerate(self._rows(self._units_line - 1, 1)[0] if self._units_line else ()))
        return [headings.parse_heading(cell, units.get(n, "")) for n, cell in enumerate(self.cells)]

    @cached_property
    def names(self) -> list[str]:
        """The `Heading.name` of each column."""
        return [heading.name for heading in self.headings]

    @cached_property
    def triples(self) -> list[Triple]:
        """The groups of x, y and z columns."""
        return list(headings.find_triples(self.headings))

    @cached_property
    def head(self) -> list[list[str]]:
        """The first rows of data, from which the formats of numbers and timestamps are inferred."""
        return self._rows(self.lines_above_rows, _HEAD_ROWS)

    @property
    def first_row(self) -> list[str]:
        """The cells of the first line below the header."""
        return next(iter(self._rows(self.header_line, 1)), [])

    def sample(self, column: int) -> list[str]:
        """Return the non-empty cells of `column` in the first rows."""
        return [cell for row in self.head if column < len(row) and (cell := row[column].strip())]

    def find(self, *names: str) -> list[int]:
        """Return the column index of each of `names` that is present, in the order of `names`."""
        return [self.names.index(name) for name in names if name in self.names]

    def column(self, given: str) -> int | None:
        """Return the index of the column that a user has `given` by heading or number, or None."""
        text = headings.normalise(given)
        if text.isascii() and text.isdigit():
            return int(text) - 1 if 0 < int(text) <= len(self.cells) else None
        exact = [n for n, heading in enumerate(self.headings) if heading.text == text]
        return next(iter(exact or self.find(headings.alphanumeric(text) or "-")), None)

    def _rows(self, start: int, count: int) -> list[list[str]]:
        return [split_row(line, self.delimiter) for line in self.lines[start : start + count]]


@dataclass(frozen=True, eq=False)
class Head:
    """The start of a document, in which a format without a plain header looks for its table.

    Attributes:
        document: The text that may hold a table.
        siblings: The documents in the same folder.
        lines: The first lines of the document.
    """

    document: Document
    siblings: Siblings
    lines: Sequence[str]

    def rows_from(self, start: int) -> Table | None:
        """Return the table without a header that begins at the line with the index `start`.

        Blank lines and comments are passed over. The result is None unless the first other line has
        three or more cells.
        """
        for number, line in enumerate(self.lines[start:], start):
            if not line.strip(_DELIMITERS + '"') or _is_comment(line) or line.startswith("sep="):
                continue
            # A comma may be a decimal mark, so it is tried after the delimiters that cannot be.
            for delimiter in ";\t|, ":
                if 3 <= len(row := split_row(line, delimiter)) <= limits.MAX_COLUMNS:
                    cells = [""] * len(row)
                    return Table(self.document, self.siblings, delimiter, cells, self.lines, number)
            break
        return None


def table_without_header(head: Head) -> Table | None:
    """Return the table of a document that begins with a row of numbers, or else None."""
    table = head.rows_from(0)
    return table if table and _count_numbers(table.first_row) >= 3 else None


def _is_comment(line: str) -> bool:
    return line.lstrip('" ').startswith(_COMMENT_MARKS)


def split_row(line: str, delimiter: str) -> list[str]:
    """Return the cells of `line`, or none if it is not CSV."""
    try:
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        return []


def first_lines(document: Document) -> list[str]:
    """Return enough of the first lines of `document` to find the header and sample the rows."""
    text = ""
    for block in islice(document.blocks(), 4):
        text += block
        if text.count("\n") > _HEAD_ROWS:
            break
    return text.split("\n")[: _MAX_LINES_ABOVE_HEADER + _HEAD_ROWS]


def header_candidates(lines: Sequence[str]) -> Iterator[tuple[int, str, list[str]]]:
    """Yield every way to read one of the first `lines` as a header.

    Yields:
        The line number from 1, a delimiter, and the cells that it gives. For each line, the most
        likely delimiter comes first.
    """
    for number, line in enumerate(lines[:_MAX_LINES_ABOVE_HEADER], start=1):
        line = line.lstrip("#%/ ")
        for delimiter in _delimiters(line):
            yield number, delimiter, split_row(line, delimiter)


def candidate_tables(
    document: Document, siblings: Siblings, lines: Sequence[str] | None = None
) -> Iterator[Table]:
    """Yield a table for each line of `document` that has three or more cells, mostly text.

    Some programs write their header as a comment. A comment is therefore a candidate too, but only
    if no other line heads the rows below it, and the lowest one comes first.

    Args:
        document: The text to search.
        siblings: The documents in the same folder.
        lines: The result of `first_lines`, if it is at hand.
    """
    lines = first_lines(document) if lines is None else lines
    comments = []
    for number, delimiter, cells in header_candidates(lines):
        if 3 <= len(cells) <= limits.MAX_COLUMNS and _count_numbers(cells) < len(cells) / 3:
            table = Table(document, siblings, delimiter, cells, lines, number)
            if not _is_comment(lines[number - 1]):
                yield table
            elif _heads_rows(table):
                comments.append(table)
    yield from sorted(comments, key=lambda table: -table.header_line)


def _heads_rows(table: Table) -> bool:
    """Return whether the next line that is no comment holds data, and fits under the header."""
    for line in table.lines[table.lines_above_rows :]:
        if line.strip(_DELIMITERS) and not _is_comment(line):
            row = split_row(line, table.delimiter)
            return _count_numbers(row) > 0 and not "".join(row[len(table.cells) :]).strip()
    return True


def guess_table(document: Document, siblings: Siblings) -> Table | None:
    """Find a table by its shape alone, for when no format recognises the headings.

    Args:
        document: The text to search.
        siblings: The documents in the same folder.

    Returns:
        The table that starts at the first row of numbers, with the line above that row as its
        header if there is one. None if the document has no such row.
    """
    lines = first_lines(document)
    for start, line in enumerate(lines[: _MAX_LINES_ABOVE_HEADER + 1]):
        # A comma may be a decimal mark, so it is tried after the delimiters that cannot be.
        for delimiter in ";\t|, ":
            row = split_row(line, delimiter)
            if _count_numbers(row) < 3 or len(row) > limits.MAX_COLUMNS or _is_comment(line):
                continue
            for above in reversed(range(start)):
                cells = split_row(lines[above].lstrip("#%/ "), delimiter)
                is_units = above and sum(map(headings.is_unit, cells)) >= 3
                if sum(map(bool, cells)) >= max(3, sum(map(bool, row))) and not is_units:
                    return Table(document, siblings, delimiter, cells, lines, above + 1)
            return Table(document, siblings, delimiter, [""] * len(row), lines, start)
    return None


def metadata_rows(document: Document | None, field: str) -> list[dict[str, str]]:
    """Read a small table of metadata that accompanies the samples.

    Args:
        document: The text that holds the table, or None.
        field: The name of a column that the table must have.

    Returns:
        Each row's lower-case cells by column name, or an empty list if there is no such table.
    """
    for table in candidate_tables(document, {}) if document else ():
        if field in table.names:
            rows = ([cell.strip().lower() for cell in row] for row in table.head)
            return [dict(zip(table.names, row, strict=False)) for row in rows if any(row)]
    return []


def _delimiters(line: str) -> list[str]:
    """Return the delimiters that occur in `line`, the most frequent first."""
    marks = sorted((mark for mark in _DELIMITERS[:-1] if mark in line), key=line.count)[::-1]
    return marks or [" "]


def _count_numbers(cells: Sequence[str]) -> int:
    return sum(_NUMERIC.fullmatch(cell) is not None for cell in cells)
