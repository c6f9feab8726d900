"""CSV output that is escaped against formula injection in spreadsheets."""

import csv
import io
from collections.abc import Iterable, Sequence
from datetime import datetime

from kinetar.formula_escaping import escape_formulas
from kinetar_server.core.schemas import Model

BYTE_ORDER_MARK = "\ufeff".encode()
"""The UTF-8 byte order mark. Without it, Excel reads a file in a legacy code page."""


def csv_file(header: Sequence[str], rows: Iterable[Iterable[object]]) -> bytes:
    """Return a UTF-8 CSV file with a byte order mark, the column names `header`, and `rows`."""
    return BYTE_ORDER_MARK + csv_lines([header, *rows])


def csv_lines(rows: Iterable[Iterable[object]]) -> bytes:
    """Return `rows` as UTF-8 CSV lines, with text escaped and times in ISO 8601."""
    text = io.StringIO()
    csv.writer(text).writerows(map(_format_cell, row) for row in rows)
    return text.getvalue().encode()


def _format_cell(value: object) -> object:
    if isinstance(value, datetime):
        return value.isoformat(timespec="seconds")
    return escape_formulas(value) if isinstance(value, str) else value


def models_to_csv(model: type[Model], items: Iterable[Model]) -> bytes:
    """Return a CSV file with a column for each field of `model`, and a row for each of `items`."""
    return csv_file(list(model.model_fields), (dict(item).values() for item in items))


def attribute_cells(source: object | None, names: Iterable[str]) -> list[object]:
    """Return the attributes `names` of `source` as cells, which are empty if `source` is None."""
    return [None if source is None else getattr(source, name) for name in names]
