"""Removal of deleted data from SQLite's files.

SQLite zeroes deleted rows, but their old pages stay in the database file and in the write-ahead log
until a checkpoint has emptied the log. A reader of an older snapshot, such as a backup, prevents
that for as long as it reads.
"""

import asyncio
import logging
from contextlib import suppress

from kinetar_server.core.concurrency import run_periodically
from kinetar_server.core.db.database import Database
from kinetar_server.core.errors import ServiceError

_RETRY_DELAY_S = 0.1
_MAX_WAIT_S = 1
_INTERVAL_S = 60

log = logging.getLogger(__name__)


class Purger:
    """Empties the write-ahead log of `database` as soon as its readers allow."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self._wake_up = asyncio.Event()

    async def purge(self) -> None:
        """Remove what has been deleted so far. If that takes over a second, leave it to `run`."""
        with suppress(TimeoutError, ServiceError):
            async with asyncio.timeout(_MAX_WAIT_S):
                await self._empty_log()
                return
        log.info("Deleted data stays in the store's files until a backup or other reader ends.")
        self._wake_up.set()

    async def run(self) -> None:
        """Finish the purges that had to wait, until cancelled.

        It also purges at the start and every minute, for what other processes have deleted.
        """
        await run_periodically(
            self._empty_log,
            _INTERVAL_S,
            on_failure="Deleted data is still in the store's files.",
            wake_up=self._wake_up,
        )

    async def _empty_log(self) -> None:
        # SQLite cannot signal that a reader in another process has finished.
        while not await self._database.try_to_empty_log():  # noqa: ASYNC110
            await asyncio.sleep(_RETRY_DELAY_S)
