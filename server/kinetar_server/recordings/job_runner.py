"""The job runner, which analyses each queued recording and stores its result or its failure."""

import asyncio
import logging
from dataclasses import replace

from kinetar import Rules
from kinetar_server.core.bus import Bus
from kinetar_server.core.db.database import Database
from kinetar_server.core.errors import ErrorCode, ServiceError
from kinetar_server.core.workers.worker import Worker, WorkerLostError
from kinetar_server.recordings import jobs
from kinetar_server.recordings.hooks import RecordingHooks
from kinetar_server.recordings.kinds import RecordingKinds
from kinetar_server.recordings.modality import modality_of
from kinetar_server.recordings.queue import JOB_FINISHED
from kinetar_server.recordings.samples import load_recording
from kinetar_server.recordings.tables import RecordingRow

MAX_ATTEMPTS = 3
_RETRY_DELAY_S = 1

log = logging.getLogger(__name__)


class JobRunner:
    """Analyses queued recordings in a worker process, and stores each result or failure.

    Args:
        database: The store, which is also the queue.
        worker: The process that runs the analyses.
        bus: Where the end of each job is announced.
        kinds: The recording kinds, which say how each recording is analysed and stored.
        hooks: Finds the learned scorer of a task.
        rules: The site's scoring thresholds, or None for the built-in ones.
    """

    def __init__(
        self,
        database: Database,
        worker: Worker,
        bus: Bus,
        kinds: RecordingKinds,
        hooks: RecordingHooks,
        rules: Rules | None,
    ) -> None:
        self._database, self._worker, self._bus = database, worker, bus
        self.kinds, self._hooks, self._rules = kinds, hooks, rules

    async def run(self, recording_id: int | None = None) -> None:
        """Run jobs until the queue is empty, or only those of the recording `recording_id`."""
        while job := await self._database.read(jobs.next_queued, self.kinds, recording_id):
            await self._process(job)

    async def analyse(self, row: RecordingRow) -> object:
        """Return the result of analysing the recording `row`, without storing it.

        Raises:
            ServiceError: If the samples are unusable, or the worker or the store fails.
        """
        kind = self.kinds.of(row.task)
        stored = await self._database.read(load_recording, row)
        if kind.is_scored:
            modality = modality_of(row.task, row.placements)
            model = await self._database.read(self._hooks.active_model, row.task, modality)
            stored = replace(stored, scorer=model)
        return await self._worker.call(kind.analyse, stored, self._rules)

    async def _process(self, job: RecordingRow) -> None:
        if job.attempts >= MAX_ATTEMPTS:
            cause = f"The analysis was cut short {job.attempts} times: tell the server's admin."
            await self._fail(job, cause)
            return
        # A worker that does not start is not the recording's fault, and costs it no attempt.
        await self._worker.start()
        # The attempt is counted first, so that a recording that takes the whole server down also
        # fails in the end.
        await self._database.write(jobs.count_attempt, job)
        while True:  # A failing store is retried here, so that it uses up no attempts either.
            try:
                await self._attempt(job)
                return
            except ServiceError as error:
                if error.code is not ErrorCode.STORAGE_FAILED:
                    raise
                log.error("Analysis is held up. %s", error, extra={"recording": job.uuid})
                await asyncio.sleep(_RETRY_DELAY_S)

    async def _attempt(self, job: RecordingRow) -> None:
        """Complete or fail the job. If its worker is lost and attempts remain, it stays queued."""
        try:
            result = await self.analyse(job)
        except WorkerLostError as error:
            if job.attempts + 1 >= MAX_ATTEMPTS:
                await self._fail(job, error.message)
        except ServiceError as error:
            if error.code in (ErrorCode.STORAGE_FAILED, ErrorCode.UNAVAILABLE):
                raise
            await self._fail(job, error.message)
        else:
            if await self._database.write(jobs.complete, job, self.kinds.of(job.task), result):
                self._bus.publish(JOB_FINISHED, b"%d" % job.id)

    async def _fail(self, job: RecordingRow, cause: str) -> None:
        if await self._database.write(jobs.fail, job, cause):
            log.warning("A recording is parked. %s", cause, extra={"recording": job.uuid})
            self._bus.publish(JOB_FINISHED, b"%d" % job.id)
