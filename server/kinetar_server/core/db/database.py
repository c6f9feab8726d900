"""The open store, and its transactions."""

import asyncio
import sqlite3
from collections.abc import AsyncIterator, Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, asynccontextmanager, closing, contextmanager
from functools import partial
from pathlib import Path
from typing import Concatenate, ParamSpec, TypeVar

from sqlalchemy import Connection, Engine, MetaData, func, select
from sqlalchemy.exc import DBAPIError, IntegrityError, NoResultFound
from sqlmodel import Session

from kinetar_server.core import migrations
from kinetar_server.core.db.copying import copy_tables
from kinetar_server.core.db.engines import engines_for
from kinetar_server.core.errors import ErrorCode, ServiceError

P = ParamSpec("P")
T = TypeVar("T")
Query = Callable[Concatenate[Session, P], T]

_READER_THREADS = 4


class Database:
    """An open store. Opening it creates or migrates the schema as needed.

    Writes run on one thread, so they take effect in the order in which they were requested. On
    PostgreSQL, `append` has a thread of its own, and so may overtake a `write` or be overtaken.

    A query is a function whose first argument is a `Session`. The methods that run one pass their
    other arguments on to it, and return its result. They raise a `ServiceError` with
    `storage-failed` if the database fails, and with `not-found` if a row that the query requires
    has been deleted.

    Args:
        location: The data directory of an SQLite store, or a PostgreSQL URL.

    Raises:
        ServiceError: If the store cannot be opened, or was written by a newer Kinetar.
    """

    def __init__(self, location: Path | str) -> None:
        self._is_postgresql = isinstance(location, str)
        self._engines = engines_for(location)
        try:
            with _translate_errors(in_full=True), self._engines.migrating.begin() as connection:
                migrations.upgrade(connection)
        finally:
            self._engines.migrating.dispose()
        self._writer = ThreadPoolExecutor(1, "store-writer")
        self._appender = (
            ThreadPoolExecutor(1, "store-appender") if self._is_postgresql else self._writer
        )
        self._readers = ThreadPoolExecutor(_READER_THREADS, "store-reader")

    async def read(self, query: Query[P, T], /, *args: P.args, **kwargs: P.kwargs) -> T:
        """Run `query` in a read-only transaction on a reader thread, and return its result."""
        work = partial(self.read_blocking, query, *args, **kwargs)
        return await asyncio.wrap_future(self._readers.submit(work))

    def read_blocking(self, query: Query[P, T], /, *args: P.args, **kwargs: P.kwargs) -> T:
        """Run `query` like `read`, but on the calling thread."""
        return _run_query(self._engines.reading, query, *args, **kwargs)

    async def write(self, query: Query[P, T], /, *args: P.args, **kwargs: P.kwargs) -> T:
        """Run `query` in one write transaction, and return its result once that is on disk."""
        work = partial(self.write_blocking, query, *args, **kwargs)
        return await asyncio.wrap_future(self._writer.submit(work))

    def write_blocking(self, query: Query[P, T], /, *args: P.args, **kwargs: P.kwargs) -> T:
        """Run `query` like `write`, but on the calling thread, for code without an event loop."""
        return _run_query(self._engines.writing, query, *args, **kwargs)

    def transaction(self) -> AbstractContextManager[Session]:
        """Return a context manager for one write transaction on the calling thread."""
        return _transaction(self._engines.writing)

    async def append(self, query: Query[P, T], /, *args: P.args, **kwargs: P.kwargs) -> T:
        """Run `query` like `write`, but on PostgreSQL without waiting for the write lock.

        This is safe only if what the query writes does not depend on anything that it reads.
        """
        work = partial(_run_query, self._engines.appending, query, *args, **kwargs)
        return await asyncio.wrap_future(self._appender.submit(work))

    @asynccontextmanager
    async def try_lock(self, key: int) -> AsyncIterator[bool]:
        """Try to take a lock that all processes of a cluster share, for the length of the block.

        The lock is tied to a connection, so it is released even if its process dies.

        Args:
            key: The number of the PostgreSQL advisory lock.

        Yields:
            Whether this process holds the lock. On SQLite, which has one server, it always does.
        """
        if not self._is_postgresql:
            yield True
            return
        with _translate_errors():
            connection = await asyncio.to_thread(self._engines.reading.connect)
            try:
                yield await asyncio.to_thread(_try_to_lock, connection, key)
            finally:
                connection.invalidate()

    def copy_to(self, target: "Database", metadata: MetaData) -> None:
        """Replace the contents of another store by a consistent snapshot of this one, atomically.

        Args:
            target: The store to overwrite.
            metadata: The tables to copy. Between two SQLite stores the whole file is copied.
        """
        with _translate_errors(), self._engines.reading.begin() as source:
            if self._is_postgresql or target._is_postgresql:
                with target._engines.migrating.begin() as connection:
                    copy_tables(source, connection, metadata)
            else:  # SQLite's backup API copies whole pages, which is far faster.
                with closing(target._engines.writing.raw_connection()) as raw_target:
                    source.connection.backup(raw_target.driver_connection)

    async def try_to_empty_log(self) -> bool:
        """Move SQLite's write-ahead log into the database file and truncate it, without waiting.

        Returns:
            Whether the log was emptied. It cannot be while a transaction, such as a backup's, is
            open. On PostgreSQL nothing is done, and the result is True.
        """
        if self._is_postgresql:
            return True
        # A passive checkpoint copies the pages while writes go on. That leaves little to do for
        # the truncating one, which excludes writes.
        for thread, mode in ((self._readers, "PASSIVE"), (self._writer, "TRUNCATE")):
            if not await asyncio.wrap_future(thread.submit(self._checkpoint, mode)):
                return False
        return True

    def _checkpoint(self, mode: str) -> bool:
        # A checkpoint must run outside any transaction, hence the raw connection.
        with _translate_errors(), closing(self._engines.checkpointing.raw_connection()) as raw:
            cursor = raw.cursor()
            cursor.execute(f"PRAGMA wal_checkpoint({mode})")
            ((is_busy, logged_pages, copied_pages),) = cursor.fetchall()
        return not is_busy and copied_pages == logged_pages

    def close(self) -> None:
        """Wait for the pending queries, and close all connections."""
        self._readers.shutdown()
        self._writer.shutdown()
        self._appender.shutdown()
        self._engines.close()


def _try_to_lock(connection: Connection, key: int) -> bool:
    with connection.begin():
        return bool(connection.scalar(select(func.pg_try_advisory_lock(key))))


def _run_query(engine: Engine, query: Query[P, T], /, *args: P.args, **kwargs: P.kwargs) -> T:
    with _transaction(engine) as session:
        return query(session, *args, **kwargs)


@contextmanager
def _transaction(engine: Engine) -> Iterator[Session]:
    with _translate_errors(), Session(engine, expire_on_commit=False) as session, session.begin():
        yield session


@contextmanager
def _translate_errors(*, in_full: bool = False) -> Iterator[None]:
    """Turn database errors in the block into a `ServiceError` that is safe to show.

    Args:
        in_full: Whether to quote the first line of a PostgreSQL error, and not only its type.
    """
    try:
        yield
    except NoResultFound:
        raise ServiceError(ErrorCode.NOT_FOUND, "This has just been deleted.") from None
    except IntegrityError:
        raise  # A violated constraint is a bug in Kinetar, not a storage failure.
    except (DBAPIError, sqlite3.Error) as error:
        driver_error = error.orig if isinstance(error, DBAPIError) else error
        if isinstance(driver_error, sqlite3.Error):
            cause, remedy = str(driver_error), "the server's disk and data directory"
        elif "NUL" in str(driver_error):
            raise ServiceError(ErrorCode.BAD_REQUEST, "Remove the control characters.") from None
        else:  # PostgreSQL's error message may quote an address or a stored value.
            cause = str(driver_error).partition("\n")[0] if in_full else type(driver_error).__name__
            remedy = "PostgreSQL and KINETAR_DATABASE_URL"
        raise ServiceError(
            ErrorCode.STORAGE_FAILED, f"The store failed ({cause}): check {remedy}."
        ) from error
