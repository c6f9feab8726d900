"""Shorthand for migrations. Old revisions use it, so what it means must never change."""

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
    return sa.Column(name, *details, nullable=False, **options)


def owner(name: str, target: str, **options: Any) -> sa.Column[Any]:
    return required(name, sa.Integer, sa.ForeignKey(target, ondelete="CASCADE"), **options)


def author(name: str = "user_id", *, nullable: bool = False) -> sa.Column[Any]:
    return sa.Column(name, sa.Integer, sa.ForeignKey("users.id"), nullable=nullable)


def one_of(column: str, *words: str) -> sa.CheckConstraint:
    return sa.CheckConstraint(f"{column} IN ({', '.join(map(repr, words))})", name=column)
