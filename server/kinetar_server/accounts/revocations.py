"""Ends a socket whose right to be open has ended since it was opened."""

import asyncio
from collections.abc import Awaitable, Callable
from contextlib import AbstractAsyncContextManager, suppress

from kinetar_server.audit import queries as audit
from kinetar_server.audit.enums import Action
from kinetar_server.core.concurrency import in_background, run_periodically
from kinetar_server.core.db.database import Database
from kinetar_server.core.errors import ServiceError, as_service_error

_POLL_S = 2
_EXPIRY_S = 60
_CHECKS_AT_ONCE = 1  # A thousand sockets must not stand before the next request.


# After any of these actions, every open socket has to prove its right again.
_MAY_END_ACCESS = frozenset(
    {
        Action.SIGNED_OUT,
        Action.CHANGED_USER,
        Action.RESET_USER,
        Action.SET_PASSWORD,
        Action.REVOKED_TOKEN,
        Action.ISSUED_LINK,
        Action.REVOKED_LINK,
        Action.ASSIGNED_CLINICIANS,
        Action.ERASED_PATIENT,
    }
)


class Revocations:
    def __init__(self, database: Database) -> None:
        self._database = database
        self._next = asyncio.Event()
        self._turns = asyncio.Semaphore(_CHECKS_AT_ONCE)
        self._news = asyncio.Event()
        self._read_until: int | None = None

    async def after_commit(self, action: Action) -> None:
        """Read the audit log at once if the committed `action` may have ended someone's access."""
        if action in _MAY_END_ACCESS:
            self._news.set()

    async def run(self) -> None:
        """The audit log also tells what other nodes and the command line have done."""
        await run_periodically(
            self._read_log, _POLL_S, on_failure="Rights were not checked.", wake_up=self._news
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
        self._read_until, actions = await self._database.read(audit.actions_since, self._read_until)
        if actions & _MAY_END_ACCESS:
            self._next.set()
            self._next = asyncio.Event()
