"""Takes a queued recording to its result, or parks it with the cause."""

import asyncio
import logging
from collections.abc import Callable
from dataclasses import replace

from sqlmodel import Session

from kinetar.fluctuation.rounds import Wear
from kinetar.recording import Placement
from kinetar.results import Assessment
from kinetar_server.bus import Bus
from kinetar_server.errors import ErrorCode, ServiceError
from kinetar_server.jobs import wear
from kinetar_server.jobs.queue import SETTLED
from kinetar_server.jobs.work import StoredRecording
from kinetar_server.jobs.worker import Worker, WorkerLostError
from kinetar_server.scorers import shelf
from kinetar_server.store import results, samples
from kinetar_server.store.database import Database
from kinetar_server.store.formats import PUSHED_FORMAT, SAMPLES_FORMAT
from kinetar_server.store.tables import PushRow, RecordingRow
from kinetar_server.vocabulary import DAILY_WEAR

MAX_ATTEMPTS = 3
_RETRY_S = 1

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


class Analyst:
    def __init__(
        self,
        database: Database,
        worker: Worker,
        analyse: Callable[[StoredRecording], Assessment],
        bus: Bus,
    ) -> None:
        self._database, self._worker, self._analyse, self._bus = database, worker, analyse, bus

    async def drain(self) -> None:
        while job := await self._database.read(results.next_queued):
            await self._process(job)

    async def see_through(self, recording_id: int) -> None:
        while job := await self._database.read(results.next_queued, recording_id):
            await self._process(job)

    async def outcome(self, row: RecordingRow) -> Assessment | Wear:
        stored = await self._database.read(load_recording, row)
        if row.task == DAILY_WEAR:
            return await self._worker.call(wear.measure, stored)
        scorer = await self._database.read(shelf.of_the_clinic, row.task)
        return await self._worker.call(self._analyse, replace(stored, scorer=scorer))

    async def _process(self, job: RecordingRow) -> None:
        if job.attempts >= MAX_ATTEMPTS:
            cause = f"The analysis was cut short {job.attempts} times: tell the server's admin."
            await self._settle(job, cause)
            return
        await self._worker.start()  # If no worker starts, that is not the recording's fault.
        # Counted first, so that even a recording that takes the server down is parked in the end.
        await self._database.write(results.count_attempt, job)
        while True:  # Nor is a failing store, which must not use its attempts up.
            try:
                if (outcome := await self._attempt(job)) is not None:
                    await self._settle(job, outcome)
                return
            except ServiceError as error:
                if error.code is not ErrorCode.STORAGE_FAILED:
                    raise
                log.error("Analysis is held up. %s", error, extra={"recording": job.uuid})
                await asyncio.sleep(_RETRY_S)

    async def _attempt(self, job: RecordingRow) -> Assessment | Wear | str | None:
        """The assessment, the cause for parking the recording, or None to try again."""
        try:
            return await self.outcome(job)
        except WorkerLostError as error:
            return error.message if job.attempts + 1 >= MAX_ATTEMPTS else None
        except ServiceError as error:
            if error.code in (ErrorCode.STORAGE_FAILED, ErrorCode.UNAVAILABLE):
                raise
            return error.message

    async def _settle(self, job: RecordingRow, outcome: Assessment | Wear | str) -> None:
        if await self._database.write(results.settle, job, outcome):
            if isinstance(outcome, str):
                log.warning("A recording is parked. %s", outcome, extra={"recording": job.uuid})
            self._bus.publish(SETTLED, b"%d" % job.id)
