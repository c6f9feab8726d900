"""Small tables of words and numbers, such as ratings, however a spreadsheet saved them."""

import csv
import io
import unicodedata
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from kinetar.errors import InputError
from kinetar.readers import limits, table
from kinetar.readers.containers import Unpacker
from kinetar.readers.headings import normalised, squashed
from kinetar.readers.text import Document

_MAX_BYTES = 64 * limits.MIB
_UNSEEN = str.maketrans("", "", "\x00\u200b")
SUMMARIES = frozenset(
    {"total", "sum", "mean", "average", "median", "mode", "min", "max", "summe", "mittelwert"}
)
"""Names of the rows and columns that people add to sum up the others."""


@dataclass(frozen=True)
class Row:
    line: int
    cells: Sequence[str]
    """Trimmed, and as many as the header has."""

    def at(self, column: int | None) -> str:
        return "" if column is None else self.cells[column]


@dataclass(frozen=True)
class Sheet:
    headings: Sequence[str]
    rows: Sequence[Row]

    @cached_property
    def names(self) -> list[str]:
        return [name_of(heading) for heading in self.headings]

    def find(self, names: Collection[str]) -> int | None:
        """The column of the first of these names that there is."""
        for name in names:
            if self.names.count(name) > 1:
                raise InputError(f"Two columns are headed {name}: remove or rename one.")
            if name in self.names:
                return self.names.index(name)
        return None


def name_of(heading: str) -> str:
    """Without case, spaces and punctuation."""
    return squashed(normalised(heading))


def read_sheet(path: Path, is_header: Callable[[set[str]], bool], wanted: str) -> Sheet:
    """The one table whose header's names pass the test. `wanted` says what these are."""
    with Unpacker(_MAX_BYTES) as unpacker:
        found = [
            sheet
            for document in unpacker.documents(path)
            if (sheet := _sheet_in(document, is_header))
        ]
    if not found:
        raise InputError(f"No header names the columns: head them {wanted}.")
    if len(found) > 1:
        raise InputError(f"There are {len(found)} such tables in it: save one by itself.")
    return found[0]


def _sheet_in(document: Document, is_header: Callable[[set[str]], bool]) -> Sheet | None:
    for line, delimiter, cells in table.possible_headers(table.first_lines(document)):
        if len(cells) > 1 and is_header(set(map(name_of, cells))):
            limits.check_count(len(cells), limits.MAX_COLUMNS, "columns")
            headings = list(map(_trimmed, cells))
            return Sheet(headings, list(_rows(document, line, delimiter, headings)))
    return None


def _rows(document: Document, header: int, delimiter: str, headings: list[str]) -> Iterator[Row]:
    below = "".join("".join(document.blocks()).split("\n", header)[header:])
    reader = csv.reader(io.StringIO(below), delimiter=delimiter, skipinitialspace=True)
    width, line = len(headings), header
    try:
        for written in reader:
            first, line = line + 1, header + reader.line_num
            cells = [*map(_trimmed, written), *[""] * (width - len(written))]
            if line > first and "".join(written).partition("\n")[2].count(delimiter) >= width - 1:
                raise InputError(f"Line {first} opens a quotation that never ends: remove it.")
            if any(cells[width:]):
                raise InputError(
                    f"Line {first} has more cells than the header: head each column, in one "
                    f"row, and in CSV put quotes around text that holds {delimiter!r}."
                )
            if any(cells) and cells[:width] != headings and name_of(cells[0]) not in SUMMARIES:
                yield Row(first, cells[:width])
    except csv.Error as error:
        raise InputError(f"Line {line + 1} is not CSV ({error}): save it again.") from None


def _trimmed(cell: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", cell).translate(_UNSEEN).split())
