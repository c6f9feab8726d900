"""Helpers for migrations. Released revisions use them, so their behaviour must never change."""

from typing import Any

import sqlalchemy as sa

# Alembic can alter only those SQLite constraints that have a name.
NAMING_CONVENTION = {
    "pk": "pk_%(table_name)s",
    "fk": "fk_%(table_name)s_%(column_0_name)s",
    "uq": "uq_%(table_name)s_%(column_0_name)s",
    "ck": "ck_%(table_name)s_%(constraint_name)s",
    "ix": "ix_%(table_name)s_%(column_0_N_name)s",
}


def required(name: str, *details: Any, **options: Any) -> sa.Column[Any]:
    """Return a NOT NULL column called `name`. The other arguments are those of `sa.Column`."""
    return sa.Column(name, *details, nullable=False, **options)


def owner(name: str, target: str, **options: Any) -> sa.Column[Any]:
    """Return a required foreign key whose row is deleted with the row that it refers to.

    Args:
        name: The column's name.
        target: The column that it refers to, as `table.column`.
        **options: Further arguments of `sa.Column`.
    """
    return required(name, sa.Integer, sa.ForeignKey(target, ondelete="CASCADE"), **options)


def author(name: str = "user_id", *, nullable: bool = False) -> sa.Column[Any]:
    """Return a foreign key called `name` to the user who made the row, optional if `nullable`."""
    return sa.Column(name, sa.Integer, sa.ForeignKey("users.id"), nullable=nullable)


def one_of(column: str, *words: str) -> sa.CheckConstraint:
    """Return a constraint that limits the column named `column` to the values `words`."""
    return sa.CheckConstraint(f"{column} IN ({', '.join(map(repr, words))})", name=column)
