"""Connections and transactions."""

import asyncio
import sqlite3
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, closing, contextmanager
from functools import partial
from pathlib import Path
from typing import Concatenate, ParamSpec, TypeVar

from sqlalchemy import URL, Engine, create_engine, event
from sqlalchemy.exc import DatabaseError, IntegrityError, NoResultFound
from sqlmodel import Session

from kinetar_server.errors import ErrorCode, ServiceError
from kinetar_server.store import migrations
from kinetar_server.store.directory import private_file

P = ParamSpec("P")
T = TypeVar("T")
Query = Callable[Concatenate[Session, P], T]

DATABASE_FILE = "kinetar.db"
_READER_THREADS = 4
_LOCK_TIMEOUT_S = 10


class Database:
    """Opens the store in a directory, making or migrating it as needed.

    Writes run on one thread, so they take effect in the order in which they were asked for.
    """

    def __init__(self, directory: Path) -> None:
        path = private_file(directory, DATABASE_FILE)
        _migrate(path)
        # IMMEDIATE waits for another process's write; a late upgrade of the lock would fail.
        self._writing = _engine(path, "BEGIN IMMEDIATE", "foreign_keys = ON", "secure_delete = ON")
        self._reading = _engine(path, "BEGIN", "query_only = ON")
        self._writer = ThreadPoolExecutor(1, "store-writer")
        self._readers = ThreadPoolExecutor(_READER_THREADS, "store-reader")

    async def read(self, query: Query[P, T], /, *args: P.args, **kwargs: P.kwargs) -> T:
        work = partial(self.read_blocking, query, *args, **kwargs)
        return await asyncio.wrap_future(self._readers.submit(work))

    def read_blocking(self, query: Query[P, T], /, *args: P.args, **kwargs: P.kwargs) -> T:
        return _transact(self._reading, query, *args, **kwargs)

    async def write(self, query: Query[P, T], /, *args: P.args, **kwargs: P.kwargs) -> T:
        """One transaction, which is on disk when this returns."""
        work = partial(self.write_blocking, query, *args, **kwargs)
        return await asyncio.wrap_future(self._writer.submit(work))

    def write_blocking(self, query: Query[P, T], /, *args: P.args, **kwargs: P.kwargs) -> T:
        """The same, for callers without an event loop."""
        return _transact(self._writing, query, *args, **kwargs)

    def transaction(self) -> AbstractContextManager[Session]:
        """The same, as a block."""
        return _transaction(self._writing)

    async def scrub(self) -> None:
        """Deleted rows are zeroed in the database, but their old pages linger in its log."""
        await asyncio.wrap_future(self._writer.submit(self._empty_log))

    def _empty_log(self) -> None:
        with closing(self._writing.raw_connection()) as connection:  # Outside any transaction.
            connection.cursor().execute("PRAGMA wal_checkpoint(TRUNCATE)")

    def close(self) -> None:
        self._readers.shutdown()
        self._writer.shutdown()
        self._reading.dispose()
        self._writing.dispose()


def open_existing(directory: Path) -> Database:
    """For a command that would find nothing in a new one."""
    if not (directory / DATABASE_FILE).is_file():
        raise ServiceError(ErrorCode.NOT_FOUND, f"There is no store in {directory}: give --data.")
    return Database(directory)


def _transact(engine: Engine, query: Query[P, T], /, *args: P.args, **kwargs: P.kwargs) -> T:
    with _transaction(engine) as session:
        return query(session, *args, **kwargs)


@contextmanager
def _transaction(engine: Engine) -> Iterator[Session]:
    with _naming_faults(), Session(engine, expire_on_commit=False) as session, session.begin():
        yield session


def _migrate(path: Path) -> None:
    # SQLite alters a table by copying and dropping it, and the drop must not cascade.
    engine = _engine(path, "BEGIN IMMEDIATE", "foreign_keys = OFF")
    try:
        with _naming_faults(), engine.begin() as connection:
            migrations.upgrade(connection)
    finally:
        engine.dispose()


def _engine(path: Path, begin: str, *pragmas: str) -> Engine:
    engine = create_engine(
        URL.create("sqlite", database=str(path)),
        connect_args={"isolation_level": None, "timeout": _LOCK_TIMEOUT_S},
        hide_parameters=True,  # Errors are logged, and parameters hold samples and hashes.
    )

    def configure(connection: sqlite3.Connection, _: object) -> None:
        # Without `fullfsync`, macOS leaves a commit in the drive's cache.
        for setting in ("journal_mode = WAL", "synchronous = FULL", "fullfsync = ON", *pragmas):
            connection.execute(f"PRAGMA {setting}")

    event.listen(engine, "connect", configure)
    event.listen(engine, "begin", lambda connection: connection.exec_driver_sql(begin))
    return engine


@contextmanager
def _naming_faults() -> Iterator[None]:
    try:
        yield
    except NoResultFound:
        raise ServiceError(ErrorCode.NOT_FOUND, "This has just been deleted.") from None
    except IntegrityError:
        raise  # A fault of ours, not of the disk.
    except DatabaseError as error:
        raise ServiceError(
            ErrorCode.STORAGE_FAILED,
            f"The store failed ({error.orig}): check the server's disk and data directory.",
        ) from error
