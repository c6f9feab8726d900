"""How each kind of database is connected to.

On both, writing transactions take turns, so a check and its change need no lock of their own.
"""

import sqlite3
from dataclasses import dataclass
from pathlib import Path

from sqlalchemy import URL, Engine, create_engine, event, make_url

from kinetar_server.core.data_directory import private_file

DATABASE_FILE = "kinetar.db"
_LOCK_TIMEOUT_S = 10
_WRITERS_LOCK = 0x6B696E01


@dataclass(frozen=True, kw_only=True)
class Engines:
    reading: Engine
    """A transaction sees one moment of the store."""
    writing: Engine
    appending: Engine
    """For samples, which need not wait their turn."""
    migrating: Engine

    def close(self) -> None:
        for engine in vars(self).values():
            engine.dispose()


def engines_for(place: Path | str) -> Engines:
    """A data directory, or a PostgreSQL URL."""
    if isinstance(place, str):
        return _postgresql_engines(place)
    return _sqlite_engines(private_file(place, DATABASE_FILE))


def _sqlite_engines(path: Path) -> Engines:
    # IMMEDIATE waits for another process's write; a late upgrade of the lock would fail.
    writing = _sqlite(path, "BEGIN IMMEDIATE", "foreign_keys = ON", "secure_delete = ON")
    return Engines(
        reading=_sqlite(path, "BEGIN", "query_only = ON"),
        writing=writing,
        appending=writing,
        # SQLite alters a table by copying and dropping it, and the drop must not cascade.
        migrating=_sqlite(path, "BEGIN IMMEDIATE", "foreign_keys = OFF"),
    )


def _postgresql_engines(url: str) -> Engines:
    take_turn = f"SELECT pg_advisory_xact_lock({_WRITERS_LOCK})"
    # A node that freezes in its turn is thrown out. An acknowledgement needs the commit on disk.
    write = (
        f"SET LOCAL lock_timeout = '{3 * _LOCK_TIMEOUT_S}s';"
        f"SET LOCAL idle_in_transaction_session_timeout = '{2 * _LOCK_TIMEOUT_S}s';"
        "SELECT set_config('synchronous_commit', 'on', true) "
        "WHERE current_setting('synchronous_commit') = 'off';"
    )
    return Engines(
        reading=_postgresql(url, "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY"),
        writing=_postgresql(url, write + take_turn),
        appending=_postgresql(url, write),
        migrating=_postgresql(url, take_turn),
    )


def _sqlite(path: Path, begin: str, *pragmas: str) -> Engine:
    url = URL.create("sqlite", database=str(path))
    engine = _engine(url, begin, connect_args={"isolation_level": None, "timeout": _LOCK_TIMEOUT_S})

    def configure(connection: sqlite3.Connection, _: object) -> None:
        # Without `fullfsync`, macOS leaves a commit in the drive's cache.
        for setting in ("journal_mode = WAL", "synchronous = FULL", "fullfsync = ON", *pragmas):
            connection.execute(f"PRAGMA {setting}")

    event.listen(engine, "connect", configure)
    return engine


def _postgresql(url: str, begin: str) -> Engine:
    # A server that vanishes without closing its sockets must not hold a thread for ever.
    patience = {"connect_timeout": 5, "keepalives_idle": 10, "tcp_user_timeout": 20_000}
    return _engine(
        make_url(url).set(drivername="postgresql+psycopg"),
        begin,
        connect_args={**patience, "prepare_threshold": None, "client_encoding": "utf8"},
        pool_pre_ping=True,
    )


def _engine(url: URL, begin: str, **options: object) -> Engine:
    # Errors are logged, and parameters hold samples and hashes.
    engine = create_engine(url, hide_parameters=True, **options)
    event.listen(engine, "begin", lambda connection: connection.exec_driver_sql(begin))
    return engine
