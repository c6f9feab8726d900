"""Ends a socket whose right to be open has ended since it was opened."""

import asyncio
from collections.abc import Awaitable, Callable
from contextlib import AbstractAsyncContextManager, suppress

from kinetar_server.concurrency import in_background
from kinetar_server.errors import ServiceError, as_service_error

_POLL_S = 10  # Catches expiry, and what the command line changes.


class Revocations:
    def __init__(self) -> None:
        self._next = asyncio.Event()

    def announce(self) -> None:
        """Someone may have lost a right: every guard checks now."""
        self._next.set()
        self._next = asyncio.Event()

    def guard(
        self, check: Callable[[], Awaitable[object]], refuse: Callable[[ServiceError], None]
    ) -> AbstractAsyncContextManager[None]:
        """For the length of the block, an error of `check` goes to `refuse`."""

        async def keep_checking(announced: asyncio.Event) -> None:
            try:
                while True:
                    with suppress(TimeoutError):
                        async with asyncio.timeout(_POLL_S):
                            await announced.wait()
                    announced = self._next
                    await check()
            except Exception as error:
                refuse(as_service_error(error))

        return in_background(keep_checking(self._next))
