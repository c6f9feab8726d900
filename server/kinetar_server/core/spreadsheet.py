"""CSV output that is escaped against formula injection in spreadsheets."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from datetime import datetime

from kinetar_server.core.schemas import Model

BYTE_ORDER_MARK = "\ufeff".encode()
"""The UTF-8 byte order mark. Without it, Excel reads a file in a legacy code page."""

# A spreadsheet may split cells at semicolons or tabs instead of commas, so a formula can also start
# after one of those, or after a line break.
_FORMULA_START = re.compile(r'(^|[;\t\r\n])([ "]*[=+\-@\uff1d\uff0b\uff0d\uff20])')


def table(header: Sequence[str], rows: Iterable[Iterable[object]]) -> bytes:
    """Return a UTF-8 CSV file with a byte order mark, the column names `header`, and `rows`."""
    return BYTE_ORDER_MARK + lines([header, *rows])


def lines(rows: Iterable[Iterable[object]]) -> bytes:
    """Return `rows` as UTF-8 CSV lines, with text escaped and times in ISO 8601."""
    text = io.StringIO()
    csv.writer(text).writerows(map(_format_cell, row) for row in rows)
    return text.getvalue().encode()


def as_text(text: str) -> str:
    """Return `text` with an apostrophe before whatever a spreadsheet would run as a formula."""
    return _FORMULA_START.sub(r"\1'\2", text)


def _format_cell(value: object) -> object:
    if isinstance(value, datetime):
        return value.isoformat(timespec="seconds")
    return as_text(value) if isinstance(value, str) else value


def model_table(model: type[Model], items: Iterable[Model]) -> bytes:
    """Return a CSV file with a column for each field of `model`, and a row for each of `items`."""
    return table(list(model.model_fields), (dict(item).values() for item in items))


def attributes(source: object | None, names: Iterable[str]) -> list[object]:
    """Return the attributes `names` of `source` as cells, which are empty if `source` is None."""
    return [None if source is None else getattr(source, name) for name in names]
