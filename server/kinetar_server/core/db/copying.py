"""Copying of all rows from one store to another. Each may be SQLite or PostgreSQL."""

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

_ROWS_PER_BATCH = 200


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


def _copy_rows(
    source: Connection, target: Connection, model: Table, column_names: list[str]
) -> None:
    # JSON is copied as text, which keeps a JSON `null` distinct from an SQL NULL.
    is_json = {name: isinstance(model.c[name].type, JSON) for name in column_names}
    source_columns = [
        cast(model.c[name], Text) if is_json[name] else model.c[name] for name in column_names
    ]
    target_columns: list[ColumnClause[Any]] = [
        column(name, None if is_json[name] else model.c[name].type) for name in column_names
    ]
    query = (
        select(*source_columns)
        .order_by(*model.primary_key)
        .execution_options(yield_per=_ROWS_PER_BATCH)
    )
    insert_statement = insert(table(model.name, *target_columns))
    for rows in source.execute(query).partitions():
        values = [dict(zip(column_names, row, strict=True)) for row in rows]
        target.execute(insert_statement, values)


def _last_id(connection: Connection, model: Table) -> int | None:
    """Return the highest id ever assigned in the table `model`, or None if there is none.

    It may belong to a deleted row that the audit log still refers to, so it must not be reused.
    """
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
