"""Dispatch of queued recordings to the workers, and waiting for their results.

The queue itself is in the database, so a restart loses nothing.
"""

import asyncio
from collections.abc import Awaitable, Callable
from weakref import WeakValueDictionary

from kinetar_server.core.bus import Bus
from kinetar_server.core.concurrency import run_periodically
from kinetar_server.core.db.database import Database
from kinetar_server.recordings import jobs

# The bus subject on which the id of a recording is published when its job has finished.
JOB_FINISHED = "settled"
# Polling makes up for lost bus messages, and sets the interval between retries.
_POLL_INTERVAL_S = 3


class AnalysisQueue:
    """This node's access to the queue of recordings that wait for their analysis.

    Args:
        database: The store, which holds the queue.
        bus: Where the end of each job is announced.
        dispatch: Analyses all queued recordings, or hands them to a cluster's workers.
    """

    def __init__(
        self, database: Database, bus: Bus, dispatch: Callable[[], Awaitable[None]]
    ) -> None:
        self._database, self._bus, self._dispatch = database, bus, dispatch
        self._wake_up = asyncio.Event()
        self._waiters: WeakValueDictionary[int, asyncio.Event] = WeakValueDictionary()

    def wake(self) -> None:
        """Dispatch the queued recordings without waiting for the next poll."""
        self._wake_up.set()

    async def wait_until_finished(self, recording_id: int) -> None:
        """Wait until the recording `recording_id` has a result or has failed."""
        event = self._waiters.setdefault(recording_id, asyncio.Event())
        while not await self._database.read(jobs.is_finished, recording_id):
            await event.wait()
            event = self._waiters.setdefault(recording_id, asyncio.Event())

    async def run(self) -> None:
        """Dispatch queued recordings and notify those who wait for them, until cancelled."""
        with self._bus.subscribed(JOB_FINISHED, lambda message: self._notify_waiters(int(message))):
            await asyncio.gather(
                run_periodically(
                    self._dispatch,
                    _POLL_INTERVAL_S,
                    on_failure="Analysis is held up.",
                    wake_up=self._wake_up,
                ),
                run_periodically(
                    self._poll_finished, _POLL_INTERVAL_S, on_failure="Results are held up."
                ),
            )

    async def _poll_finished(self) -> None:
        if awaited := set(self._waiters):
            for recording_id in awaited - await self._database.read(jobs.unfinished_ids, awaited):
                self._notify_waiters(recording_id)

    def _notify_waiters(self, recording_id: int) -> None:
        if event := self._waiters.pop(recording_id, None):
            event.set()
