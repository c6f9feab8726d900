"""Copies all rows from one store to another, of either kind."""

from typing import Any

from sqlalchemy import (
    JSON,
    ColumnClause,
    Connection,
    MetaData,
    Table,
    Text,
    cast,
    column,
    delete,
    insert,
    inspect,
    select,
    table,
    text,
)

_ROWS_AT_ONCE = 200


def copy_tables(source: Connection, target: Connection, metadata: MetaData) -> None:
    """Replace the rows of `target` by those of `source`, in each of its tables in `metadata`."""
    schema = inspect(target)
    models = [model for model in metadata.sorted_tables if schema.has_table(model.name)]
    for model in reversed(models):
        target.execute(delete(model))
    for model in models:
        _copy_rows(source, target, model, [c["name"] for c in schema.get_columns(model.name)])
        if model.kwargs.get("sqlite_autoincrement") and (last_id := _last_id(source, model)):
            _set_last_id(target, model, last_id)


def _copy_rows(source: Connection, target: Connection, model: Table, names: list[str]) -> None:
    # JSON travels as text, which tells its null from that of SQL.
    is_json = {name: isinstance(model.c[name].type, JSON) for name in names}
    read = [cast(model.c[name], Text) if is_json[name] else model.c[name] for name in names]
    written: list[ColumnClause[Any]] = [
        column(name, None if is_json[name] else model.c[name].type) for name in names
    ]
    query = select(*read).order_by(*model.primary_key).execution_options(yield_per=_ROWS_AT_ONCE)
    into = insert(table(model.name, *written))
    for rows in source.execute(query).partitions():
        values = [dict(zip(names, row, strict=True)) for row in rows]
        target.execute(into, values)


def _last_id(connection: Connection, model: Table) -> int | None:
    """It may be a deleted row's, which the audit log still names."""
    if connection.dialect.name == "sqlite":
        query = "SELECT seq FROM sqlite_sequence WHERE name = :name"
    else:
        query = "SELECT pg_sequence_last_value(pg_get_serial_sequence(:name, 'id'))"
    last_id: int | None = connection.scalar(text(query), {"name": model.name})
    return last_id


def _set_last_id(connection: Connection, model: Table, last_id: int) -> None:
    if connection.dialect.name == "sqlite":
        statements = [
            "DELETE FROM sqlite_sequence WHERE name = :name",
            "INSERT INTO sqlite_sequence VALUES (:name, :id)",
        ]
    else:
        statements = ["SELECT setval(pg_get_serial_sequence(:name, 'id'), :id)"]
    for statement in statements:
        connection.execute(text(statement), {"name": model.name, "id": last_id})
