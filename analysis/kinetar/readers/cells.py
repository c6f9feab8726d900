"""Reads columns of numbers below a header, block by block, however the numbers are spelt."""

import csv
import io
import math
import re
import warnings
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import partial

import numpy as np

from kinetar.arrays import Floats
from kinetar.errors import InputError
from kinetar.readers import limits
from kinetar.readers.table import Table

Parser = Callable[[str], float]
"""Raises `ValueError` for a cell that it cannot read."""

_SPREADSHEET_ERRORS = ("#n/a", "#nv", "#div/0!", "#name?", "#null!", "#num!", "#ref!", "#value!")
_MISSING = frozenset(
    {"", "na", "n/a", "null", "none", "nil", "-", "--", "∞", "-∞", *_SPREADSHEET_ERRORS}
)
_DECIMAL = re.compile(r"[-+]?\d*([.,])\d+(?:[eE][-+]?\d+)?")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}(?:\1\d{3})*")
_SPACERS = str.maketrans("", "", " \u00a0\u202f\u2009'’")
_TYPESET = str.maketrans({"\N{MINUS SIGN}": "-", "\N{EN DASH}": "-"})


def is_missing(cell: str) -> bool:
    return cell.strip().lower() in _MISSING


def number(cell: str, decimal_mark: str = "") -> float:
    """The mark settles what 1,234 means. Without one, a lone comma or point is decimal."""
    cell = cell.strip().translate(_TYPESET)
    if cell.lower() in _MISSING:
        return math.nan
    cell = cell.translate(_SPACERS)
    if "," in cell and "." in cell:
        cell = cell.replace(min(",.", key=cell.rindex), "")
    elif (grouped := _GROUPED.fullmatch(cell)) and (
        cell.count(grouped[1]) > 1 or decimal_mark not in ("", grouped[1])
    ):
        cell = cell.replace(grouped[1], "")
    return float(cell.replace(",", "."))


def read(table: Table, columns: Sequence[int], special: Mapping[int, Parser]) -> Iterator[Floats]:
    """Blocks of rows of these columns. An empty cell is NaN."""
    marks = decimal_marks({c: table.sample(c) for c in columns if c not in special})
    parsers: dict[int, Parser] = {c: partial(number, decimal_mark=m) for c, m in marks.items()}
    parsers |= special
    has_commas = "," in marks.values()
    skip, line = table.lines_above_rows, table.lines_above_rows
    for block in table.document.blocks():
        if skip:
            *skipped, block = block.split("\n", skip)
            if len(skipped) < skip:
                block = ""
            skip -= len(skipped)
        if block.strip():
            block = block if block.isascii() else block.translate(_TYPESET)
            rows = _quickly(table, block, columns, special, has_commas)
            yield _carefully(table, block, line, columns, parsers) if rows is None else rows
        line += block.count("\n")
        limits.check_count(line, limits.MAX_ROWS, "rows")


def decimal_marks(columns: Mapping[int, Sequence[str]]) -> dict[int, str]:
    """A column's own, where its first cells show one beyond doubt; else that of the others."""
    shown = {}
    for column, sample in columns.items():
        for cell in sample:
            cell = cell.translate(_TYPESET)
            if (decimal := _DECIMAL.fullmatch(cell)) and not _GROUPED.fullmatch(cell):
                shown[column] = decimal[1]
                break
    prevailing = next(iter(Counter(shown.values()).most_common(1)), ("",))[0]
    return {column: shown.get(column, prevailing) for column in columns}


def _quickly(
    table: Table, block: str, columns: Sequence[int], special: Mapping[int, Parser], commas: bool
) -> Floats | None:
    """numpy's parser, for a block in which it can only agree with `_carefully`."""
    delimiter, width = table.delimiter, len(table.cells)
    if delimiter == " " or "#" in block or (commas and (delimiter == "," or "." in block)):
        return None
    lines = [line for line in (block.replace(",", ".") if commas else block).split("\n") if line]
    if any(line.rstrip(f" {delimiter}").count(delimiter) >= width for line in lines):
        return None
    with suppress(ValueError), warnings.catch_warnings(action="ignore"):
        rows: Floats = np.loadtxt(
            lines,
            delimiter=delimiter,
            usecols=columns,
            converters=dict(special.items()),
            comments=None,
            quotechar='"',
            ndmin=2,
        )
        return rows if len(rows) == len(lines) else None
    return None


def _carefully(
    table: Table, block: str, line_above: int, columns: Sequence[int], parsers: Mapping[int, Parser]
) -> Floats:
    rows = []
    for line, cells in _rows(table, block, line_above):
        values, faults = [], []
        for column in columns:
            try:
                values.append(parsers[column](cells[column]) if column < len(cells) else math.nan)
            except ValueError:
                faults.append(column)
        if not faults:
            rows.append(values)
        elif any(_DECIMAL.fullmatch(c.strip()) or c.strip().isdigit() for c in cells):
            # A line without numbers is a repeated header or a footer, and holds no sample.
            name = table.headings[faults[0]].text or faults[0] + 1
            raise InputError(
                f"Line {line} has {cells[faults[0]].strip()[:30]!r} in the column {name}: "
                "put a plain number there, or leave it empty."
            )
    return np.array(rows, dtype=np.float64).reshape(-1, len(columns))


def _rows(table: Table, block: str, line_above: int) -> Iterator[tuple[int, list[str]]]:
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
