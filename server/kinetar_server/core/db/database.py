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
    """Opens the store in a directory, or at a PostgreSQL URL, making or migrating it as needed.

    Writes run on one thread, so they take effect in the order in which they were asked for.
    """

    def __init__(self, place: Path | str) -> None:
        self._is_shared = isinstance(place, str)
        self._engines = engines_for(place)
        try:
            with _naming_faults(in_full=True), self._engines.migrating.begin() as connection:
                migrations.upgrade(connection)
        finally:
            self._engines.migrating.dispose()
        self._writer = ThreadPoolExecutor(1, "store-writer")
        self._readers = ThreadPoolExecutor(_READER_THREADS, "store-reader")

    async def read(self, query: Query[P, T], /, *args: P.args, **kwargs: P.kwargs) -> T:
        work = partial(self.read_blocking, query, *args, **kwargs)
        return await asyncio.wrap_future(self._readers.submit(work))

    def read_blocking(self, query: Query[P, T], /, *args: P.args, **kwargs: P.kwargs) -> T:
        return _transact(self._engines.reading, query, *args, **kwargs)

    async def write(self, query: Query[P, T], /, *args: P.args, **kwargs: P.kwargs) -> T:
        """One transaction, which is on disk when this returns."""
        work = partial(self.write_blocking, query, *args, **kwargs)
        return await asyncio.wrap_future(self._writer.submit(work))

    def write_blocking(self, query: Query[P, T], /, *args: P.args, **kwargs: P.kwargs) -> T:
        """The same, for callers without an event loop."""
        return _transact(self._engines.writing, query, *args, **kwargs)

    def transaction(self) -> AbstractContextManager[Session]:
        """The same, as a block."""
        return _transaction(self._engines.writing)

    async def append(self, query: Query[P, T], /, *args: P.args, **kwargs: P.kwargs) -> T:
        """A write that depends on nothing it reads, and so need not wait for other nodes."""
        work = partial(_transact, self._engines.appending, query, *args, **kwargs)
        return await asyncio.wrap_future(self._writer.submit(work))

    @asynccontextmanager
    async def try_lock(self, key: int) -> AsyncIterator[bool]:
        """Try to take a lock that all processes of a cluster share, for the length of the block.

        The lock is tied to a connection, so it is released even if its process dies.

        Args:
            key: The number of the PostgreSQL advisory lock.

        Yields:
            Whether this process holds the lock. On SQLite, which has one server, it always does.
        """
        if not self._is_shared:
            yield True
            return
        with _naming_faults():
            connection = await asyncio.to_thread(self._engines.reading.connect)
            try:
                yield await asyncio.to_thread(_try_to_lock, connection, key)
            finally:
                connection.invalidate()

    def copy_to(self, target: "Database", metadata: MetaData) -> None:
        """As of one moment, all or nothing, and in place of all that `target` holds."""
        with _naming_faults(), self._engines.reading.begin() as source:
            if self._is_shared or target._is_shared:
                with target._engines.migrating.begin() as connection:
                    copy_tables(source, connection, metadata)
            else:  # Page by page is far quicker.
                with closing(target._engines.writing.raw_connection()) as pages:
                    source.connection.backup(pages.driver_connection)

    async def scrub(self) -> None:
        """SQLite zeroes deleted rows in the database, but their old pages linger in its log."""
        if not self._is_shared:
            await asyncio.wrap_future(self._writer.submit(self._empty_log))

    def _empty_log(self) -> None:
        with closing(self._engines.writing.raw_connection()) as connection:  # In no transaction.
            connection.cursor().execute("PRAGMA wal_checkpoint(TRUNCATE)")

    def close(self) -> None:
        self._readers.shutdown()
        self._writer.shutdown()
        self._engines.close()


def _try_to_lock(connection: Connection, key: int) -> bool:
    with connection.begin():
        return bool(connection.scalar(select(func.pg_try_advisory_lock(key))))


def _transact(engine: Engine, query: Query[P, T], /, *args: P.args, **kwargs: P.kwargs) -> T:
    with _transaction(engine) as session:
        return query(session, *args, **kwargs)


@contextmanager
def _transaction(engine: Engine) -> Iterator[Session]:
    with _naming_faults(), Session(engine, expire_on_commit=False) as session, session.begin():
        yield session


@contextmanager
def _naming_faults(*, in_full: bool = False) -> Iterator[None]:
    try:
        yield
    except NoResultFound:
        raise ServiceError(ErrorCode.NOT_FOUND, "This has just been deleted.") from None
    except IntegrityError:
        raise  # A fault of ours, not of the disk.
    except (DBAPIError, sqlite3.Error) as error:
        fault = error.orig if isinstance(error, DBAPIError) else error
        if isinstance(fault, sqlite3.Error):
            cause, remedy = str(fault), "the server's disk and data directory"
        elif "NUL" in str(fault):
            raise ServiceError(ErrorCode.BAD_REQUEST, "Remove the control characters.") from None
        else:  # PostgreSQL's own words may quote an address or a value.
            cause = str(fault).partition("\n")[0] if in_full else type(fault).__name__
            remedy = "PostgreSQL and KINETAR_DATABASE_URL"
        raise ServiceError(
            ErrorCode.STORAGE_FAILED, f"The store failed ({cause}): check {remedy}."
        ) from error
