"""Keyset pagination, newest row first.

A cursor identifies the last row of the previous page, so new rows do not shift later pages.
"""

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


def select_page(statement: S, time: datetime, row_id: int, cursor: str | None, limit: int) -> S:
    """Restrict a select statement to one page, newest row first.

    Args:
        statement: The statement to restrict.
        time: The time column to sort by.
        row_id: The id column, which breaks ties.
        cursor: The cursor that `split_page` returned for the previous page, or None for the first
            page.
        limit: The page size.

    Returns:
        A statement that selects up to `limit + 1` rows. The extra row tells `split_page` that
        another page follows.
    """
    if cursor:
        time_us, last_id = map(int, cursor.split("_"))
        last = (_EPOCH + time_us * _MICROSECOND, last_id)
        statement = statement.where(tuple_(col(time), col(row_id)) < last)
    return statement.order_by(col(time).desc(), col(row_id).desc()).limit(limit + 1)


def split_page(
    rows: Sequence[T], limit: int, sort_key: Callable[[T], tuple[datetime, int]]
) -> tuple[Sequence[T], str | None]:
    """Split the rows of a `select_page` statement into a page and the next page's cursor.

    Args:
        rows: The selected rows.
        limit: The page size.
        sort_key: Returns a row's time and id.

    Returns:
        The page's rows, and the cursor of the next page, or None on the last page.
    """
    if len(rows) <= limit:
        return rows, None
    time, row_id = sort_key(rows[limit - 1])
    return rows[:limit], f"{(time - _EPOCH) // _MICROSECOND}_{row_id}"
