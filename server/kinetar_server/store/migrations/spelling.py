"""Shorthand for migrations. Old revisions use it, so what it means must never change."""

from typing import Any

import sqlalchemy as sa


def required(name: str, *details: Any, **options: Any) -> sa.Column[Any]:
    return sa.Column(name, *details, nullable=False, **options)


def owner(name: str, target: str, **options: Any) -> sa.Column[Any]:
    return required(name, sa.Integer, sa.ForeignKey(target, ondelete="CASCADE"), **options)


def author(name: str = "user_id", *, nullable: bool = False) -> sa.Column[Any]:
    return sa.Column(name, sa.Integer, sa.ForeignKey("users.id"), nullable=nullable)


def one_of(column: str, *words: str) -> sa.CheckConstraint:
    return sa.CheckConstraint(f"{column} IN ({', '.join(map(repr, words))})", name=column)
