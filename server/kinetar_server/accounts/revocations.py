"""Closing of open sockets whose caller has lost access since connecting."""

import asyncio
from collections.abc import Awaitable, Callable
from contextlib import AbstractAsyncContextManager, suppress

from kinetar_server.audit import queries as audit
from kinetar_server.audit.enums import Action
from kinetar_server.core.concurrency import in_background, run_periodically
from kinetar_server.core.db.database import Database
from kinetar_server.core.errors import ServiceError, as_service_error

_AUDIT_POLL_INTERVAL_S = 2
_RECHECK_INTERVAL_S = 60
"""The longest wait between two checks of a socket. An expiring token leaves no audit entry."""
# Check one socket at a time, so that a thousand checks cannot queue ahead of the next request.
_MAX_CONCURRENT_CHECKS = 1


# After any of these actions, the credentials of every open socket are checked again.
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
    """A watcher of the audit log that has open sockets rechecked when access may have ended.

    Args:
        database: The store whose audit log is watched.
    """

    def __init__(self, database: Database) -> None:
        self._database = database
        self._next_revocation = asyncio.Event()
        self._check_slots = asyncio.Semaphore(_MAX_CONCURRENT_CHECKS)
        self._poll_now = asyncio.Event()
        self._last_audit_id: int | None = None

    async def after_commit(self, action: Action) -> None:
        """Read the audit log at once if the committed `action` may have ended someone's access."""
        if action in _MAY_END_ACCESS:
            self._poll_now.set()

    async def run(self) -> None:
        """Poll the audit log until cancelled.

        Polling also picks up the changes that other nodes and the command line make.
        """
        await run_periodically(
            self._poll_audit_log,
            _AUDIT_POLL_INTERVAL_S,
            on_failure="Rights were not checked.",
            wake_up=self._poll_now,
        )

    def guard(
        self, check: Callable[[], Awaitable[object]], refuse: Callable[[ServiceError], None]
    ) -> AbstractAsyncContextManager[None]:
        """Return a context manager that keeps checking a socket's access during its block.

        Args:
            check: Raises an error if access has ended. It runs after each action that may end
                access, and otherwise once a minute.
            refuse: Called with the first error that `check` raises, after which checking stops.
        """

        async def keep_checking(revocation: asyncio.Event) -> None:
            try:
                while True:
                    with suppress(TimeoutError):
                        async with asyncio.timeout(_RECHECK_INTERVAL_S):
                            await revocation.wait()
                    async with self._check_slots:
                        revocation = self._next_revocation
                        await check()
            except Exception as error:
                refuse(as_service_error(error))

        return in_background(keep_checking(self._next_revocation))

    async def _poll_audit_log(self) -> None:
        self._last_audit_id, actions = await self._database.read(
            audit.actions_since, self._last_audit_id
        )
        if actions & _MAY_END_ACCESS:
            self._next_revocation.set()
            self._next_revocation = asyncio.Event()
