"""CSV in which a spreadsheet finds no formula."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from datetime import datetime

from kinetar_server.core.schemas import Model

BYTE_ORDER_MARK = "\ufeff".encode()
"""Without it, Excel takes a file for a legacy code page."""

# Where lists are split at semicolons or tabs, a cell may also begin after one, or on a new line.
_FORMULA = re.compile(r'(^|[;\t\r\n])([ "]*[=+\-@\uff1d\uff0b\uff0d\uff20])')


def table(header: Sequence[str], rows: Iterable[Iterable[object]]) -> bytes:
    return BYTE_ORDER_MARK + lines([header, *rows])


def lines(rows: Iterable[Iterable[object]]) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows(map(_cell, row) for row in rows)
    return text.getvalue().encode()


def as_text(typed: str) -> str:
    return _FORMULA.sub(r"\1'\2", typed)


def _cell(value: object) -> object:
    if isinstance(value, datetime):
        return value.isoformat(timespec="seconds")
    return as_text(value) if isinstance(value, str) else value


def model_table(model: type[Model], items: Iterable[Model]) -> bytes:
    return table(list(model.model_fields), (dict(item).values() for item in items))


def attributes(source: object | None, names: Iterable[str]) -> list[object]:
    """Return the attributes `names` of `source` as cells, which are empty if `source` is None."""
    return [None if source is None else getattr(source, name) for name in names]
