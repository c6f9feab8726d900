"""Sees that what the store has queued is taken up. The store is the queue, so nothing is lost."""

import asyncio
from collections.abc import Awaitable, Callable
from weakref import WeakValueDictionary

from kinetar_server.core.bus import Bus
from kinetar_server.core.concurrency import run_periodically
from kinetar_server.core.db.database import Database
from kinetar_server.recordings import jobs

JOB_FINISHED = "settled"
_POLL_S = 3  # Makes up for news that was lost, and paces retries.


class AnalysisQueue:
    def __init__(
        self, database: Database, bus: Bus, take_up: Callable[[], Awaitable[None]]
    ) -> None:
        """`take_up` analyses all that is queued, or hands it to the workers."""
        self._database, self._bus, self._take_up = database, bus, take_up
        self._wanted = asyncio.Event()
        self._awaited: WeakValueDictionary[int, asyncio.Event] = WeakValueDictionary()

    def wake(self) -> None:
        self._wanted.set()

    async def wait_until_finished(self, recording_id: int) -> None:
        """Returns once the recording is analysed or parked."""
        event = self._awaited.setdefault(recording_id, asyncio.Event())
        while not await self._database.read(jobs.is_finished, recording_id):
            await event.wait()
            event = self._awaited.setdefault(recording_id, asyncio.Event())

    async def run(self) -> None:
        with self._bus.subscribed(JOB_FINISHED, lambda message: self._tell(int(message))):
            await asyncio.gather(
                run_periodically(
                    self._take_up, _POLL_S, on_failure="Analysis is held up.", wake_up=self._wanted
                ),
                run_periodically(
                    self._look_for_results, _POLL_S, on_failure="Results are held up."
                ),
            )

    async def _look_for_results(self) -> None:
        if awaited := set(self._awaited):
            for recording_id in awaited - await self._database.read(jobs.unfinished, awaited):
                self._tell(recording_id)

    def _tell(self, recording_id: int) -> None:
        if event := self._awaited.pop(recording_id, None):
            event.set()
