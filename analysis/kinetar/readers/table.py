"""The one tolerant table reader that every format sits on."""

import csv
import io
import math
from array import array
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np

from kinetar.arrays import Floats
from kinetar.errors import InputError

_MAX_LINES_ABOVE_HEADER = 100
_DELIMITERS = ",;\t|"
_SPREADSHEET_ERRORS = ("#n/a", "#div/0!", "#name?", "#null!", "#num!", "#ref!", "#value!")
_MISSING = frozenset({"", "na", "n/a", "null", "none", "-", "--", *_SPREADSHEET_ERRORS})
_END_OF_FILE_PADDING = "\x00\x1a"


@dataclass(frozen=True)
class Table:
    """A header and the text below it. Only the columns that are asked for get parsed."""

    names: tuple[str, ...]
    """Trimmed and in lower case."""
    body: str
    delimiter: str
    header_line: int

    def has(self, group: Sequence[str]) -> bool:
        """Whether a group of columns is there. Part of a group is an error."""
        absent = [name for name in group if name not in self.names]
        if absent and len(absent) < len(group):
            raise InputError(
                f"The column {absent[0]} is missing: give all of {', '.join(group)} or none."
            )
        return not absent

    def read(
        self, clock: str, groups: Sequence[Sequence[str]]
    ) -> tuple[Floats, list[Floats | None]]:
        """The clock column and each group of columns, or None for a group that is absent.

        An empty cell is NaN. A row with no time cannot be placed and is left out.
        """
        present = [group for group in groups if self.has(group)]
        numbers = self._numbers([clock, *(name for group in present for name in group)])
        numbers = numbers[np.isfinite(numbers[:, 0])]
        if not len(numbers):
            raise InputError("There are no samples below the header: export the recording again.")
        ends = np.cumsum([1, *map(len, present)])
        blocks = iter(np.split(numbers, ends, axis=1)[1:])
        return numbers[:, 0], [next(blocks) if group in present else None for group in groups]

    def _numbers(self, wanted: Sequence[str]) -> Floats:
        for name in wanted:
            if self.names.count(name) > 1:
                raise InputError(f"The column {name} appears twice: keep one sensor to a file.")
        columns = [self.names.index(name) for name in wanted]
        values = array("d")
        for line, cells in self._rows():
            try:
                values.extend([float(cells[column]) for column in columns])
            except (ValueError, IndexError):
                if _normalise(cells) != self.names:  # Joined files repeat their header.
                    values.extend([self._number(cells, column, line) for column in columns])
        return np.frombuffer(values).reshape(-1, len(columns))

    def _rows(self) -> Iterator[tuple[int, list[str]]]:
        reader = csv.reader(io.StringIO(self.body), delimiter=self.delimiter, skipinitialspace=True)
        try:
            for cells in reader:
                line = self.header_line + reader.line_num
                if not cells or (cells[0].startswith("#") and cells[0].lower() not in _MISSING):
                    continue
                if "".join(cells[len(self.names) :]).strip():
                    raise InputError(
                        f"Line {line} has more cells than the header: "
                        "if commas are decimal marks, separate the cells with semicolons."
                    )
                yield line, cells
        except csv.Error as error:
            line = self.header_line + reader.line_num
            raise InputError(f"Line {line} is not CSV ({error}): export the file again.") from None

    def _number(self, cells: list[str], column: int, line: int) -> float:
        cell = cells[column].strip() if column < len(cells) else ""
        if cell.lower() in _MISSING:
            return math.nan
        try:
            return float(cell.replace(",", ".").replace("\N{MINUS SIGN}", "-"))
        except ValueError:
            raise InputError(
                f"Line {line} has {cell[:30]!r} in the column {self.names[column]}: "
                "put a plain number there, or leave it empty."
            ) from None


def read_table(text: str, is_header: Callable[[tuple[str, ...]], bool]) -> Table | None:
    """Finds the header, whatever stands above it, and with it the delimiter."""
    lines = io.StringIO(text.rstrip(_END_OF_FILE_PADDING))
    for number, line in enumerate(islice(lines, _MAX_LINES_ABOVE_HEADER), start=1):
        if len(line) > csv.field_size_limit():
            return None
        for delimiter in _DELIMITERS:
            cells = next(
                csv.reader([line.lstrip("# ")], delimiter=delimiter, skipinitialspace=True), []
            )
            if is_header(names := _normalise(cells)):
                return Table(names, lines.read(), delimiter, number)
    return None


def _normalise(cells: list[str]) -> tuple[str, ...]:
    return tuple(cell.strip().lower() for cell in cells)
