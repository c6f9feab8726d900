"""Reading of small tables of text, such as ratings, however a spreadsheet saved them."""

import csv
import io
import unicodedata
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from kinetar.errors import InputError
from kinetar.formula_escaping import unescape_formulas
from kinetar.readers.tables import limits, table
from kinetar.readers.tables.containers import Unpacker
from kinetar.readers.tables.headings import alphanumeric, normalise
from kinetar.readers.tables.text import Document

_MAX_BYTES = 64 * limits.MIB
_INVISIBLE_CHARS = str.maketrans("", "", "\x00\u200b")
SUMMARY_NAMES = frozenset(
    {"total", "sum", "mean", "average", "median", "mode", "min", "max", "summe", "mittelwert"}
)
"""The names of rows and columns that people add to summarise the others."""


@dataclass(frozen=True)
class Row:
    """One row of a `Sheet`.

    Attributes:
        line: The row's line number in the file, from 1.
        cells: The trimmed cells, exactly one for each heading.
    """

    line: int
    cells: Sequence[str]

    def cell(self, column: int | None) -> str:
        """Return the cell at index `column`, or an empty string if `column` is None."""
        return "" if column is None else self.cells[column]


@dataclass(frozen=True)
class Sheet:
    """A small table that is held in memory as text.

    Attributes:
        headings: The trimmed cells of the header.
        rows: The data rows, without blank rows, repeated headers and summary rows.
    """

    headings: Sequence[str]
    rows: Sequence[Row]

    @cached_property
    def names(self) -> list[str]:
        """The headings, each reduced by `normalise_heading`."""
        return [normalise_heading(heading) for heading in self.headings]

    def find(self, names: Collection[str]) -> int | None:
        """Find a column that may go by several names.

        Args:
            names: The accepted names in order of preference, as `normalise_heading` gives them.

        Returns:
            The index of the first name that is present, or None.

        Raises:
            InputError: If two columns have that name.
        """
        for name in names:
            if self.names.count(name) > 1:
                raise InputError(f"Two columns are headed {name}: remove or rename one.")
            if name in self.names:
                return self.names.index(name)
        return None


def normalise_heading(heading: str) -> str:
    """Return `heading` in lower case and without spaces or punctuation."""
    return alphanumeric(normalise(heading))


def read_sheet(path: Path, is_header: Callable[[set[str]], bool], wanted: str) -> Sheet:
    """Read the one table in a file that has the expected header.

    Args:
        path: A CSV file, a workbook or an archive.
        is_header: A test of whether a row is the header. It receives the row's cells, each reduced
            by `normalise_heading`.
        wanted: A description of the expected headings, for the error message.

    Returns:
        The table.

    Raises:
        InputError: If the file is unreadable or malformed, or unless exactly one table matches.
    """
    with Unpacker(_MAX_BYTES) as unpacker:
        found = [
            sheet
            for document in unpacker.contents([path])
            if isinstance(document, Document) and (sheet := _find_sheet(document, is_header))
        ]
    if not found:
        raise InputError(f"No header names the columns: head them {wanted}.")
    if len(found) > 1:
        raise InputError(f"There are {len(found)} such tables in it: save one by itself.")
    return found[0]


def _find_sheet(document: Document, is_header: Callable[[set[str]], bool]) -> Sheet | None:
    for line, delimiter, cells in table.header_candidates(table.first_lines(document)):
        if len(cells) > 1 and is_header(set(map(normalise_heading, cells))):
            limits.check_count(len(cells), limits.MAX_COLUMNS, "columns")
            headings = list(map(_clean, cells))
            return Sheet(headings, list(_rows(document, line, delimiter, headings)))
    return None


def _rows(
    document: Document, header_line: int, delimiter: str, headings: list[str]
) -> Iterator[Row]:
    body = "".join("".join(document.blocks()).split("\n", header_line)[header_line:])
    reader = csv.reader(io.StringIO(body), delimiter=delimiter, skipinitialspace=True)
    width, line = len(headings), header_line
    try:
        for raw_cells in reader:
            first, line = line + 1, header_line + reader.line_num
            cells = [*map(_clean, raw_cells), *[""] * (width - len(raw_cells))]
            if line > first and "".join(raw_cells).partition("\n")[2].count(delimiter) >= width - 1:
                raise InputError(f"Line {first} opens a quotation that never ends: remove it.")
            if any(cells[width:]):
                raise InputError(
                    f"Line {first} has more cells than the header: head each column, in one "
                    f"row, and in CSV put quotes around text that holds {delimiter!r}."
                )
            if (
                any(cells)
                and cells[:width] != headings
                and normalise_heading(cells[0]) not in SUMMARY_NAMES
            ):
                yield Row(first, cells[:width])
    except csv.Error as error:
        raise InputError(f"Line {line + 1} is not CSV ({error}): save it again.") from None


def _clean(cell: str) -> str:
    text = unicodedata.normalize("NFKC", unescape_formulas(cell))
    return " ".join(text.translate(_INVISIBLE_CHARS).split())
