"""Analyses what the store has queued. The store is the queue, so a crash forgets nothing."""

import asyncio
import logging
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from weakref import WeakValueDictionary

from sqlmodel import Session

from kinetar.fluctuation.rounds import Wear
from kinetar.recording import Placement
from kinetar.results import Assessment
from kinetar_server.errors import ErrorCode, ServiceError, as_service_error
from kinetar_server.jobs import wear
from kinetar_server.jobs.work import StoredRecording
from kinetar_server.jobs.worker import Worker, WorkerLostError
from kinetar_server.scorers import shelf
from kinetar_server.store import results, samples
from kinetar_server.store.database import Database
from kinetar_server.store.formats import PUSHED_FORMAT, SAMPLES_FORMAT
from kinetar_server.store.tables import PushRow, RecordingRow
from kinetar_server.vocabulary import DAILY_WEAR

MAX_ATTEMPTS = 3
_POLL_S = 5  # Catches a wake-up that was lost to a cancelled request, and paces retries.

log = logging.getLogger(__name__)


def load_recording(session: Session, row: RecordingRow) -> StoredRecording:
    push = session.get(PushRow, row.id)
    return StoredRecording(
        task=row.task,
        side=row.side,
        placements=[Placement(name) for name in row.placements],
        caveats=row.caveats,
        complete=row.complete,
        payloads=samples.load(session, row.id, PUSHED_FORMAT if push else SAMPLES_FORMAT),
        pushed=push is not None,
        signs=push.signs if push else None,
    )


class AnalysisQueue:
    def __init__(
        self, database: Database, worker: Worker, analyse: Callable[[StoredRecording], Assessment]
    ) -> None:
        self._database = database
        self._worker = worker
        self._analyse = analyse
        self._wanted = asyncio.Event()
        self._awaited: WeakValueDictionary[int, asyncio.Event] = WeakValueDictionary()

    def wake(self) -> None:
        self._wanted.set()

    async def settled(self, recording_id: int) -> None:
        """Returns once the recording is analysed or parked."""
        event = self._awaited.setdefault(recording_id, asyncio.Event())
        if not await self._database.read(results.is_settled, recording_id):
            await event.wait()

    async def run(self) -> None:
        while True:
            self._wanted.clear()
            try:
                while job := await self._database.read(results.next_queued):
                    await self._process(job)
            except Exception as error:
                log.error("Analysis is held up. %s", as_service_error(error))
            with suppress(TimeoutError):
                async with asyncio.timeout(_POLL_S):
                    await self._wanted.wait()

    async def _process(self, job: RecordingRow) -> None:
        outcome = await self._attempt(job)
        if outcome is None or not await self._database.write(results.settle, job, outcome):
            return
        if isinstance(outcome, str):
            log.warning("Recording %s is parked. %s", job.uuid, outcome)
        if event := self._awaited.pop(job.id, None):
            event.set()

    async def _attempt(self, job: RecordingRow) -> Assessment | Wear | str | None:
        """The assessment, the cause for parking the recording, or None to try again."""
        if job.attempts >= MAX_ATTEMPTS:
            return f"The analysis was cut short {job.attempts} times: tell the server's admin."
        await self._worker.start()  # If no worker starts, that is not the recording's fault.
        # Counted first, so that even a recording that takes the server down is parked in the end.
        await self._database.write(results.count_attempt, job)
        try:
            stored = await self._database.read(load_recording, job)
            if job.task == DAILY_WEAR:
                return await self._worker.call(wear.measure, stored)
            scorer = await self._database.read(shelf.of_the_clinic, job.task)
            return await self._worker.call(self._analyse, replace(stored, scorer=scorer))
        except WorkerLostError as error:
            return error.message if job.attempts + 1 >= MAX_ATTEMPTS else None
        except ServiceError as error:
            if error.code in (ErrorCode.STORAGE_FAILED, ErrorCode.UNAVAILABLE):
                raise
            return error.message
