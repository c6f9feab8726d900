"""Sees that what the store has queued is taken up. The store is the queue, so nothing is lost."""

import asyncio
from collections.abc import Awaitable, Callable
from weakref import WeakValueDictionary

from kinetar_server.bus import Bus
from kinetar_server.concurrency import keep_doing
from kinetar_server.store import results
from kinetar_server.store.database import Database

SETTLED = "settled"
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

    async def settled(self, recording_id: int) -> None:
        """Returns once the recording is analysed or parked."""
        event = self._awaited.setdefault(recording_id, asyncio.Event())
        while not await self._database.read(results.is_settled, recording_id):
            await event.wait()
            event = self._awaited.setdefault(recording_id, asyncio.Event())

    async def run(self) -> None:
        with self._bus.listening(SETTLED, lambda message: self._tell(int(message))):
            await asyncio.gather(
                keep_doing(
                    self._take_up, _POLL_S, on_failure="Analysis is held up.", sooner=self._wanted
                ),
                keep_doing(self._look_for_results, _POLL_S, on_failure="Results are held up."),
            )

    async def _look_for_results(self) -> None:
        if awaited := set(self._awaited):
            for recording_id in awaited - await self._database.read(results.unsettled, awaited):
                self._tell(recording_id)

    def _tell(self, recording_id: int) -> None:
        if event := self._awaited.pop(recording_id, None):
            event.set()
