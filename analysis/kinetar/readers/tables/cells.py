"""Parsing of numeric columns, block by block, in any locale's number format."""

import csv
import io
import math
import re
import warnings
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import partial
from itertools import repeat

import numpy as np
from numpy.typing import NDArray

from kinetar.arrays import Floats
from kinetar.errors import InputError
from kinetar.readers.tables import limits
from kinetar.readers.tables.table import Table

Parser = Callable[[str], float]
"""A function that parses one cell, and raises `ValueError` if it cannot."""


class BulkParser(ABC):
    """A `Parser` that can also parse many cells at once, which is far quicker."""

    @abstractmethod
    def __call__(self, cell: str) -> float:
        """Parse one cell, or raise `ValueError`."""

    @abstractmethod
    def parse_all(self, cells: NDArray[np.bytes_]) -> Floats:
        """Return what parsing each of the Latin-1 `cells` gives, or raise `ValueError`."""


_MAX_BULK_CHARS = 48
_SPREADSHEET_ERRORS = ("#n/a", "#nv", "#div/0!", "#name?", "#null!", "#num!", "#ref!", "#value!")
_MISSING = frozenset(
    {"", "na", "n/a", "null", "none", "nil", "-", "--", "∞", "-∞", *_SPREADSHEET_ERRORS}
)
_DECIMAL = re.compile(r"[-+]?\d*([.,])\d+(?:[eE][-+]?\d+)?")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}(?:\1\d{3})*")
_DIGIT_SEPARATORS = str.maketrans("", "", " \u00a0\u202f\u2009'’")
_TYPOGRAPHIC_MINUS = str.maketrans({"\N{MINUS SIGN}": "-", "\N{EN DASH}": "-"})


def is_missing(cell: str) -> bool:
    """Return whether `cell` is empty or holds a marker for no value, such as `NA` or `#REF!`."""
    return cell.strip().lower() in _MISSING


def parse_number(cell: str, decimal_mark: str = "") -> float:
    """Parse a number that may have a decimal comma or thousands separators.

    Args:
        cell: The text of the cell.
        decimal_mark: The column's decimal mark, `"."` or `","`, which decides what `1,234` means.
            If it is empty, a single comma or point is taken as the decimal mark.

    Returns:
        The number, or NaN if the value is missing.

    Raises:
        ValueError: If the cell holds anything else.
    """
    cell = cell.strip().translate(_TYPOGRAPHIC_MINUS)
    if cell.lower() in _MISSING:
        return math.nan
    cell = cell.translate(_DIGIT_SEPARATORS)
    if "," in cell and "." in cell:
        cell = cell.replace(min(",.", key=cell.rindex), "")
    elif (grouped := _GROUPED.fullmatch(cell)) and (
        cell.count(grouped[1]) > 1 or decimal_mark not in ("", grouped[1])
    ):
        cell = cell.replace(grouped[1], "")
    return float(cell.replace(",", "."))


def read_blocks(
    table: Table, columns: Sequence[int], custom_parsers: Mapping[int, Parser]
) -> Iterator[Floats]:
    """Parse the given columns of a table, one block of rows at a time.

    Args:
        table: The table to read.
        columns: The zero-based indices of the columns to parse.
        custom_parsers: By column index, the parsers of columns that are not plain numbers.

    Yields:
        Arrays of shape (rows, len(columns)), with NaN for an empty cell.

    Raises:
        InputError: If a row is malformed or the table has too many rows.
    """
    marks = decimal_marks({c: table.sample(c) for c in columns if c not in custom_parsers})
    parsers: dict[int, Parser] = {
        c: partial(parse_number, decimal_mark=m) for c, m in marks.items()
    }
    parsers |= custom_parsers
    decimal_commas = "," in marks.values()
    skip, line = table.lines_above_rows, table.lines_above_rows
    for block in table.document.blocks():
        if skip:
            *skipped, block = block.split("\n", skip)
            if len(skipped) < skip:
                block = ""
            skip -= len(skipped)
        if block.strip():
            block = block if block.isascii() else block.translate(_TYPOGRAPHIC_MINUS)
            rows = _parse_with_numpy(table, block, columns, custom_parsers, decimal_commas)
            yield _parse_by_cell(table, block, line, columns, parsers) if rows is None else rows
        line += block.count("\n")
        limits.check_count(line, limits.MAX_ROWS, "rows")


def decimal_marks(columns: Mapping[int, Sequence[str]]) -> dict[int, str]:
    """Infer the decimal mark of each column from a sample of its cells.

    Args:
        columns: By column index, the sample of cells.

    Returns:
        By column index, `"."` or `","`. A column without an unambiguous cell gets the most common
        mark of the other columns, or `""` if none of them has one.
    """
    unambiguous = {}
    for column, sample in columns.items():
        for cell in sample:
            cell = cell.translate(_TYPOGRAPHIC_MINUS)
            if (decimal := _DECIMAL.fullmatch(cell)) and not _GROUPED.fullmatch(cell):
                unambiguous[column] = decimal[1]
                break
    most_common = next(iter(Counter(unambiguous.values()).most_common(1)), ("",))[0]
    return {column: unambiguous.get(column, most_common) for column in columns}


def _parse_with_numpy(
    table: Table,
    block: str,
    columns: Sequence[int],
    custom_parsers: Mapping[int, Parser],
    decimal_commas: bool,
) -> Floats | None:
    """Parse a block quickly, or return None if the result might differ from `_parse_by_cell`."""
    delimiter, width = table.delimiter, len(table.cells)
    if delimiter == " " or "#" in block or (decimal_commas and (delimiter == "," or "." in block)):
        return None
    lines = list(filter(None, (block.replace(",", ".") if decimal_commas else block).split("\n")))
    if max(map(str.count, lines, repeat(delimiter))) >= width and any(
        line.rstrip(f" {delimiter}").count(delimiter) >= width for line in lines
    ):
        return None
    in_bulk: dict[int, BulkParser] = {
        c: p for c, p in custom_parsers.items() if isinstance(p, BulkParser)
    }
    fields = [(str(c), f"S{_MAX_BULK_CHARS}" if c in in_bulk else "f8") for c in columns]
    with suppress(ValueError), warnings.catch_warnings(action="ignore"):
        records = np.loadtxt(
            lines,
            dtype=fields,
            delimiter=delimiter,
            usecols=columns,
            converters={c: parser for c, parser in custom_parsers.items() if c not in in_bulk},
            comments=None,
            quotechar='"',
            ndmin=1,
        )
        rows = np.empty((len(records), len(columns)))
        for number, column in enumerate(columns):
            cells = records[str(column)]
            if column in in_bulk and np.strings.str_len(cells).max() == _MAX_BULK_CHARS:
                return None  # A cell may have been cut short.
            rows[:, number] = in_bulk[column].parse_all(cells) if column in in_bulk else cells
        return rows if len(rows) == len(lines) else None
    return None


def _parse_by_cell(
    table: Table, block: str, line_above: int, columns: Sequence[int], parsers: Mapping[int, Parser]
) -> Floats:
    """Parse a block one cell at a time, which is slow but can name the line of an error."""
    rows = []
    for line, cells in _rows(table, block, line_above):
        values, bad_columns = [], []
        for column in columns:
            try:
                values.append(parsers[column](cells[column]) if column < len(cells) else math.nan)
            except ValueError:
                bad_columns.append(column)
        if not bad_columns:
            rows.append(values)
        elif any(_DECIMAL.fullmatch(c.strip()) or c.strip().isdigit() for c in cells):
            # A line without any number is a repeated header or a footer, and is skipped. This line
            # has numbers, so its bad cell is an error.
            name = table.headings[bad_columns[0]].text or bad_columns[0] + 1
            raise InputError(
                f"Line {line} has {cells[bad_columns[0]].strip()[:30]!r} in the column {name}: "
                "put a plain number there, or leave it empty."
            )
    return np.array(rows, dtype=np.float64).reshape(-1, len(columns))


def _rows(table: Table, block: str, line_above: int) -> Iterator[tuple[int, list[str]]]:
    """Yield the line number and cells of each row, skipping blank lines and comments."""
    reader = csv.reader(io.StringIO(block), delimiter=table.delimiter, skipinitialspace=True)
    width, line = len(table.cells), line_above
    try:
        for cells in reader:
            first, line = line + 1, line_above + reader.line_num
            text = "".join(cells)
            if not text.strip() or (cells[0].startswith("#") and not is_missing(cells[0])):
                continue
            if line > first and text.partition("\n")[2].count(table.delimiter) >= width - 1:
                raise InputError(f"Line {first} opens a quotation that never ends: remove it.")
            if "".join(cells[width:]).strip():
                raise InputError(
                    f"Line {line} has more cells than the header: "
                    "if commas are decimal marks, separate the cells with semicolons."
                )
            yield line, cells
    except csv.Error as error:
        raise InputError(f"Line {line + 1} is not CSV ({error}): export it again.") from None
