"""Pages of rows, newest first. A cursor names the last row shown, so new rows shift no page."""

from collections.abc import Callable, Sequence
from datetime import UTC, datetime, timedelta
from typing import TypeVar

from sqlalchemy import tuple_
from sqlmodel import col

from kinetar_server.core.db.tables import AnySelect

T = TypeVar("T")
S = TypeVar("S", bound=AnySelect)

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_MICROSECOND = timedelta(microseconds=1)


def newest_first(statement: S, time: datetime, row_id: int, cursor: str | None, limit: int) -> S:
    """`time` and `row_id` are columns. Asks for one row more, to tell if a page follows."""
    if cursor:
        time_us, last_id = map(int, cursor.split("_"))
        last = (_EPOCH + time_us * _MICROSECOND, last_id)
        statement = statement.where(tuple_(col(time), col(row_id)) < last)
    return statement.order_by(col(time).desc(), col(row_id).desc()).limit(limit + 1)


def split_page(
    rows: Sequence[T], limit: int, place: Callable[[T], tuple[datetime, int]]
) -> tuple[Sequence[T], str | None]:
    """The rows to show, and the cursor of the next page."""
    if len(rows) <= limit:
        return rows, None
    time, row_id = place(rows[limit - 1])
    return rows[:limit], f"{(time - _EPOCH) // _MICROSECOND}_{row_id}"
