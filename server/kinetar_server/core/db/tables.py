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
    """SQLite drops a time's offset, so times go in as UTC and get that zone back."""

    impl = DateTime
    cache_ok = True

    def process_bind_param(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and value.astimezone(UTC).replace(tzinfo=None)

    def process_result_value(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and value.replace(tzinfo=UTC)


def serial() -> Any:
    """A primary key that the database assigns when the row is flushed."""
    return Field(default=None, primary_key=True)


def utc_time() -> Any:
    return Field(default_factory=now, sa_type=_UtcTime)


def optional_utc_time() -> Any:
    return Field(default=None, sa_type=_UtcTime)


def enum_column(words: type[StrEnum]) -> Any:
    """Stores the values, which the API shows too, and not the members' names."""
    text = Enum(words, native_enum=False, length=32, values_callable=lambda _: [*map(str, words)])
    return Field(sa_type=text)


def enum_check(column: str, words: type[StrEnum]) -> CheckConstraint:
    listed = ", ".join(f"'{word}'" for word in words)
    return CheckConstraint(f"{column} IN ({listed})", name=column)


# A deleted row's id is never given to another, which may belong to someone else.
NEVER_REUSE_IDS = {"sqlite_autoincrement": True}


class Row(SQLModel):
    """The base class of every table. A change to a table needs a migration in `core/migrations`."""

    metadata = MetaData(naming_convention=NAMING_CONVENTION)
