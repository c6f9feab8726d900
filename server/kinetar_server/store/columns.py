"""Column types and constraints that mean the same on SQLite and PostgreSQL."""

from datetime import UTC, datetime, timedelta, timezone
from enum import StrEnum
from typing import Any, TypeAlias

from sqlalchemy import CheckConstraint, DateTime, Dialect, Enum, Row, Select, TypeDecorator
from sqlmodel import Field

AnySelect: TypeAlias = "Select[*tuple[Any, ...]]"
AnyRow: TypeAlias = "Row[*tuple[Any, ...]]"

_LAST_RESET_YEAR = 2012


class _UtcTime(TypeDecorator[datetime]):
    """SQLite drops a time's offset, so times go in as UTC and get that zone back."""

    impl = DateTime
    cache_ok = True

    def process_bind_param(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and value.astimezone(UTC).replace(tzinfo=None)

    def process_result_value(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and value.replace(tzinfo=UTC)


def now() -> datetime:
    return datetime.now(UTC)


def serial() -> Any:
    """A primary key that the database assigns when the row is flushed."""
    return Field(default=None, primary_key=True)


def utc_time() -> Any:
    return Field(default_factory=now, sa_type=_UtcTime)


def optional_utc_time() -> Any:
    return Field(default=None, sa_type=_UtcTime)


def choice(words: type[StrEnum]) -> Any:
    """Stores the values, which the API shows too, and not the members' names."""
    text = Enum(words, native_enum=False, length=32, values_callable=lambda _: [*map(str, words)])
    return Field(sa_type=text)


def one_of(column: str, words: type[StrEnum]) -> CheckConstraint:
    listed = ", ".join(f"'{word}'" for word in words)
    return CheckConstraint(f"{column} IN ({listed})", name=column)


def unless_reset(phone_time: datetime | None) -> datetime | None:
    """A clock that has lost its time starts again at 1970, 2000 or the like."""
    return phone_time if phone_time and phone_time.year > _LAST_RESET_YEAR else None


def on_the_record(local_time: datetime | None) -> tuple[datetime, int | None]:
    """A sender's time and its UTC offset in minutes. A missing or future time becomes now."""
    offset = local_time.utcoffset() if local_time else None
    offset_min = None if offset is None else offset // timedelta(minutes=1)
    return min(local_time or now(), now()), offset_min


def on_their_clock(time: datetime, utc_offset_min: int | None) -> datetime:
    """Where the patient's offset is unknown, the server's stands in."""
    if utc_offset_min is None:
        return time.astimezone()
    return time.astimezone(timezone(timedelta(minutes=utc_offset_min)))
