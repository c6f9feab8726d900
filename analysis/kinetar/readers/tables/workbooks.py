"""Conversion of Excel workbooks to CSV, so that one parser serves all tables."""

import csv
import io
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from datetime import timedelta
from itertools import islice
from typing import IO, Any

from kinetar.errors import InputError
from kinetar.readers.tables import limits

_MIN_CELLS_PER_ROW = 4
_MAX_CELLS = 20_000_000
_ROWS_PER_CHUNK = 2000


def xls_sheets(content: bytes) -> dict[str, list[str]]:
    """Convert a legacy `.xls` workbook to CSV.

    Args:
        content: The bytes of the file.

    Returns:
        The chunks of CSV text of each sheet, by sheet name.

    Raises:
        InputError: If the workbook is damaged, encrypted or too large.
    """
    import xlrd

    def value(cell: Any) -> object:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        return None if cell.ctype == xlrd.XL_CELL_ERROR else cell.value

    with _as_input_errors():
        book = xlrd.open_workbook(file_contents=content, logfile=io.StringIO(), ragged_rows=True)
        return _as_csv(
            (sheet.name, ([value(cell) for cell in row] for row in sheet.get_rows()))
            for sheet in book
        )


def xlsx_sheets(stream: IO[bytes]) -> dict[str, list[str]]:
    """Convert an `.xlsx` workbook to CSV.

    Args:
        stream: The file, which must be seekable.

    Returns:
        The chunks of CSV text of each sheet, by sheet name.

    Raises:
        InputError: If the workbook is damaged, encrypted or too large.
    """
    import openpyxl

    def rows(sheet: Any) -> Iterator[Sequence[object]]:
        sheet.reset_dimensions()  # Some programs write wrong dimensions into the file.
        yield from sheet.iter_rows(values_only=True)

    with (
        _as_input_errors(),
        closing(openpyxl.load_workbook(stream, read_only=True, data_only=True)) as book,
    ):
        return _as_csv((sheet.title, rows(sheet)) for sheet in book.worksheets)


def _as_csv(sheets: Iterable[tuple[str, Iterator[Sequence[object]]]]) -> dict[str, list[str]]:
    tables: dict[str, list[str]] = {}
    cells = characters = 0
    for name, rows in sheets:
        while batch := list(islice(rows, _ROWS_PER_CHUNK)):
            # Empty rows count towards the limit, because they take time to read and a sheet can
            # declare any number of them.
            cells += sum(max(len(row), _MIN_CELLS_PER_ROW) for row in batch)
            limits.check_count(cells, _MAX_CELLS, "cells")
            chunk = io.StringIO()
            writer = csv.writer(chunk, lineterminator="\n")
            for row in batch:
                characters += writer.writerow(map(_csv_value, row))
                limits.check_size(characters, limits.MAX_HELD_BYTES, "The workbook")
            tables.setdefault(name, []).append(chunk.getvalue())
    return tables


def _csv_value(value: object) -> object:
    if isinstance(value, timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    return value


@contextmanager
def _as_input_errors() -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):  # The libraries warn only about styles.
            yield
    except InputError:
        raise
    except Exception:  # xlrd and openpyxl raise many kinds of error for a bad file.
        raise InputError(
            "The workbook is damaged or encrypted: save it again, or as CSV."
        ) from None
