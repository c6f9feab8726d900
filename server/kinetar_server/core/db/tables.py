"""The base class of all tables, and columns that behave alike on SQLite and PostgreSQL."""

from datetime import UTC, datetime
from enum import StrEnum
from typing import Any, TypeAlias

import sqlalchemy
from sqlalchemy import (
    CheckConstraint,
    DateTime,
    Dialect,
    Enum,
    MetaData,
    Select,
    TypeDecorator,
)
from sqlmodel import Field, SQLModel

from kinetar_server.core.clock import now
from kinetar_server.core.migrations.helpers import NAMING_CONVENTION

AnySelect: TypeAlias = "Select[*tuple[Any, ...]]"
AnyRow: TypeAlias = "sqlalchemy.Row[*tuple[Any, ...]]"


class _UtcTime(TypeDecorator[datetime]):
    """A time that is stored in UTC and read back as UTC, because SQLite drops time zones."""

    impl = DateTime
    cache_ok = True

    def process_bind_param(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and value.astimezone(UTC).replace(tzinfo=None)

    def process_result_value(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and value.replace(tzinfo=UTC)


def serial() -> Any:
    """Return an integer primary key, which the database assigns when the row is flushed."""
    return Field(default=None, primary_key=True)


def utc_time() -> Any:
    """Return a time column that is stored in UTC and defaults to the current time."""
    return Field(default_factory=now, sa_type=_UtcTime)


def optional_utc_time() -> Any:
    """Return a time column that is stored in UTC and defaults to null."""
    return Field(default=None, sa_type=_UtcTime)


def enum_column(enum_type: type[StrEnum]) -> Any:
    """Return a text column that stores the values of `enum_type`, as the API shows them.

    By default, SQLAlchemy would store the members' names.
    """
    column_type = Enum(
        enum_type, native_enum=False, length=32, values_callable=lambda _: [*map(str, enum_type)]
    )
    return Field(sa_type=column_type)


def enum_check(column: str, enum_type: type[StrEnum]) -> CheckConstraint:
    """Return a constraint that limits the column named `column` to the values of `enum_type`."""
    listed = ", ".join(f"'{member}'" for member in enum_type)
    return CheckConstraint(f"{column} IN ({listed})", name=column)


# This table option stops SQLite from reusing a deleted row's id. Otherwise an old reference could
# point to a new row that belongs to someone else.
NEVER_REUSE_IDS = {"sqlite_autoincrement": True}


class Row(SQLModel):
    """The base class of every table. A change to a table needs a migration in `core/migrations`."""

    metadata = MetaData(naming_convention=NAMING_CONVENTION)
