"""Ends a socket whose right to be open has ended since it was opened."""

import asyncio
from collections.abc import Awaitable, Callable
from contextlib import AbstractAsyncContextManager, suppress

from kinetar_server.concurrency import in_background, keep_doing
from kinetar_server.errors import ServiceError, as_service_error
from kinetar_server.store import audit
from kinetar_server.store.database import Database

_POLL_S = 2
_EXPIRY_S = 60
_CHECKS_AT_ONCE = 1  # A thousand sockets must not stand before the next request.


class Revocations:
    def __init__(self, database: Database) -> None:
        self._database = database
        self._next = asyncio.Event()
        self._turns = asyncio.Semaphore(_CHECKS_AT_ONCE)
        self._news = asyncio.Event()
        self._read_until: int | None = None

    def announce(self) -> None:
        """Someone may have lost a right just now."""
        self._news.set()

    async def run(self) -> None:
        """The audit log also tells what other nodes and the command line have done."""
        await keep_doing(
            self._read_log, _POLL_S, on_failure="Rights were not checked.", sooner=self._news
        )

    def guard(
        self, check: Callable[[], Awaitable[object]], refuse: Callable[[ServiceError], None]
    ) -> AbstractAsyncContextManager[None]:
        """For the length of the block, an error of `check` goes to `refuse`."""

        async def keep_checking(announced: asyncio.Event) -> None:
            try:
                while True:
                    with suppress(TimeoutError):
                        async with asyncio.timeout(_EXPIRY_S):
                            await announced.wait()
                    async with self._turns:
                        announced = self._next
                        await check()
            except Exception as error:
                refuse(as_service_error(error))

        return in_background(keep_checking(self._next))

    async def _read_log(self) -> None:
        self._read_until, may_have = await self._database.read(audit.ends_access, self._read_until)
        if may_have:
            self._next.set()
            self._next = asyncio.Event()
