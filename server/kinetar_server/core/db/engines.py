"""The SQLAlchemy engines for SQLite and for PostgreSQL.

On both databases, write transactions run one at a time. A query can therefore check a condition and
then make a change without taking a lock of its own.
"""

import sqlite3
from dataclasses import dataclass
from pathlib import Path

from sqlalchemy import URL, Engine, create_engine, event, make_url

from kinetar_server.core.data_directory import ensure_private_file

DATABASE_FILE = "kinetar.db"
_LOCK_TIMEOUT_S = 10
_WRITE_LOCK_KEY = 0x6B696E01


@dataclass(frozen=True, kw_only=True)
class Engines:
    """One engine for each kind of transaction."""

    reading: Engine
    """For read-only transactions, each of which sees a consistent snapshot."""
    writing: Engine
    """For write transactions, which run one at a time across all processes."""
    appending: Engine
    """For storing samples. On PostgreSQL these transactions do not wait for the write lock."""
    migrating: Engine
    """For migrations and whole-store copies. On SQLite it does not enforce foreign keys."""
    checkpointing: Engine
    """For SQLite's checkpoints. It never waits for a lock, because writes would wait with it."""

    def close(self) -> None:
        """Close the connections of all engines."""
        for engine in vars(self).values():
            engine.dispose()


def engines_for(location: Path | str) -> Engines:
    """Return the engines for `location`, which is a data directory or a PostgreSQL URL."""
    if isinstance(location, str):
        return _postgresql_engines(location)
    return _sqlite_engines(ensure_private_file(location, DATABASE_FILE))


def _sqlite_engines(path: Path) -> Engines:
    # BEGIN IMMEDIATE waits for another process's write to finish. A plain BEGIN would fail when it
    # later tried to upgrade its read lock to a write lock.
    writing = _sqlite_engine(path, "BEGIN IMMEDIATE", "foreign_keys = ON", "secure_delete = ON")
    return Engines(
        reading=_sqlite_engine(path, "BEGIN", "query_only = ON"),
        writing=writing,
        appending=writing,
        # SQLite alters a table by copying and dropping it, and the drop must not cascade.
        migrating=_sqlite_engine(path, "BEGIN IMMEDIATE", "foreign_keys = OFF"),
        checkpointing=_sqlite_engine(path, "BEGIN", "busy_timeout = 0"),
    )


def _postgresql_engines(url: str) -> Engines:
    acquire_write_lock = f"SELECT pg_advisory_xact_lock({_WRITE_LOCK_KEY})"
    # PostgreSQL disconnects a node that hangs while it holds the write lock. Commits are
    # synchronous, because samples may be acknowledged only once they are on disk.
    write_settings = (
        f"SET LOCAL lock_timeout = '{3 * _LOCK_TIMEOUT_S}s';"
        f"SET LOCAL idle_in_transaction_session_timeout = '{2 * _LOCK_TIMEOUT_S}s';"
        "SELECT set_config('synchronous_commit', 'on', true) "
        "WHERE current_setting('synchronous_commit') = 'off';"
    )
    reading = _postgresql_engine(url, "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
    return Engines(
        reading=reading,
        writing=_postgresql_engine(url, write_settings + acquire_write_lock),
        appending=_postgresql_engine(url, write_settings),
        migrating=_postgresql_engine(url, acquire_write_lock),
        checkpointing=reading,
    )


def _sqlite_engine(path: Path, begin_sql: str, *pragmas: str) -> Engine:
    url = URL.create("sqlite", database=str(path))
    engine = _create_engine(
        url, begin_sql, connect_args={"isolation_level": None, "timeout": _LOCK_TIMEOUT_S}
    )

    def configure(connection: sqlite3.Connection, _: object) -> None:
        # Without `fullfsync`, macOS leaves a commit in the drive's cache.
        for setting in ("journal_mode = WAL", "synchronous = FULL", "fullfsync = ON", *pragmas):
            connection.execute(f"PRAGMA {setting}")

    event.listen(engine, "connect", configure)
    return engine


def _postgresql_engine(url: str, begin_sql: str) -> Engine:
    # Without timeouts, a database server that disappears without closing its sockets would block a
    # thread forever.
    timeouts = {"connect_timeout": 5, "keepalives_idle": 10, "tcp_user_timeout": 20_000}
    return _create_engine(
        make_url(url).set(drivername="postgresql+psycopg"),
        begin_sql,
        connect_args={**timeouts, "prepare_threshold": None, "client_encoding": "utf8"},
        pool_pre_ping=True,
    )


def _create_engine(url: URL, begin_sql: str, **options: object) -> Engine:
    # Statement parameters hold samples and password hashes, so keep them out of logged errors.
    engine = create_engine(url, hide_parameters=True, **options)
    event.listen(engine, "begin", lambda connection: connection.exec_driver_sql(begin_sql))
    return engine
