"""Stores pushed messages, and ends their recording after a silence."""

import asyncio
import logging
import time

from kinetar_server.errors import as_service_error
from kinetar_server.jobs.queue import AnalysisQueue
from kinetar_server.push.messages import PushQuery, PushReceipt, read_message
from kinetar_server.store import intake, pushes
from kinetar_server.store.database import Database
from kinetar_server.vocabulary import RecordingState, Source

_LONGEST_SWEEP_INTERVAL_S = 1

log = logging.getLogger(__name__)


class PushReceiver:
    def __init__(self, database: Database, queue: AnalysisQueue, silence_s: float) -> None:
        self._database = database
        self._queue = queue
        self._silence_s = silence_s
        self._heard_s: dict[int, float] = {}

    async def receive(self, patient_id: int, query: PushQuery, body: bytes) -> PushReceipt:
        app_session, readings = await asyncio.to_thread(read_message, body)
        if len(readings):
            key = await self._database.write(pushes.add, patient_id, query, app_session, readings)
            self._heard_s[key] = time.monotonic()
        return PushReceipt(readings=len(readings))

    async def sweep_forever(self) -> None:
        while True:
            await asyncio.sleep(min(self._silence_s / 4, _LONGEST_SWEEP_INTERVAL_S))
            try:
                await self._sweep()
            except Exception as error:
                log.error("Silent pushes were not ended. %s", as_service_error(error))

    async def _sweep(self) -> None:
        states = await self._database.read(intake.unsettled, Source.PUSH)
        now_s = time.monotonic()
        self._heard_s = {
            recording_id: self._heard_s.get(recording_id, now_s)
            for recording_id, state in states.items()
            if state is RecordingState.RECEIVING
        }
        for recording_id in list(self._heard_s):
            if now_s - self._heard_s[recording_id] >= self._silence_s:
                await self._database.write(intake.close_stream, recording_id, complete=True)
                self._queue.wake()
