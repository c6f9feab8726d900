"""The importer, which reads uploads in the background and stores their parts as it goes."""

import asyncio
import re
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from uuid import uuid4

from kinetar.errors import InputError
from kinetar.readers.tables.limits import MAX_TOTAL_BYTES
from kinetar_server.core.concurrency import first_completed, run_periodically
from kinetar_server.core.db.database import Database
from kinetar_server.core.errors import ErrorCode, ServiceError, as_service_error
from kinetar_server.core.workers.worker import Worker, WorkerLostError
from kinetar_server.recordings.intake import NewRecording
from kinetar_server.recordings.kinds import RecordingKinds
from kinetar_server.recordings.queue import AnalysisQueue
from kinetar_server.uploads import duplicates, imports, work
from kinetar_server.uploads.files import UploadFolder
from kinetar_server.uploads.resumable_schemas import ImportRequest
from kinetar_server.uploads.tables import ImportRow

READING_TIMEOUT_S = 3600
"""The time limit for one call of the worker. The first decodes all files."""
MAX_ATTEMPTS = 3
_POLL_INTERVAL_S = 3
_PROGRESS_INTERVAL_S = 0.5
# With the patient's id added, this is the key of a lock. A patient's imports run one at a time, so
# that none takes for stored what another is about to undo.
_PATIENT_LOCKS = 0x6B696E04 << 32


class Importer:
    """Works through the imports. In a cluster every node runs one, and any may take over.

    Args:
        database: The store, which is also the queue of imports.
        folder: The uploads' files.
        worker: A process for this use alone, because it keeps the files open between calls.
        kinds: The recording kinds.
        queue: The analysis queue, which the stored parts join.
        scratch: This node's folder for temporary files.
    """

    def __init__(
        self,
        database: Database,
        folder: UploadFolder,
        worker: Worker,
        kinds: RecordingKinds,
        queue: AnalysisQueue,
        scratch: Path,
    ) -> None:
        self._database, self._folder, self._worker = database, folder, worker
        self._kinds, self._queue, self._scratch = kinds, queue, scratch
        self._wake_up = asyncio.Event()
        self._share_read = 0.0

    def wake(self) -> None:
        """Look for work without waiting for the next poll."""
        self._wake_up.set()

    async def run(self) -> None:
        """Read and undo imports, until cancelled."""
        await run_periodically(
            self._run_active,
            _POLL_INTERVAL_S,
            on_failure="Reading uploads is held up.",
            wake_up=self._wake_up,
        )

    async def _run_active(self) -> None:
        for row in await self._database.read(imports.list_active):
            async with self._database.try_lock(_PATIENT_LOCKS + row.patient_id) as is_locked:
                if not is_locked:
                    continue
                try:
                    with suppress(imports.SupersededError):
                        await self._attempt(row.id)
                finally:
                    await self._worker.stop()  # This closes the files and frees the memory.
                await self._folder.sweep()
                while await self._database.write(imports.undo_some, row.id):
                    pass

    async def _attempt(self, import_id: int) -> None:
        """Finish or fail an import. If its worker is lost and attempts remain, it stays active."""
        job = await self._database.write(imports.begin_attempt, import_id)
        if job.attempts > MAX_ATTEMPTS:
            cause = f"Reading was cut short {MAX_ATTEMPTS} times: tell the server's admin."
            await self._database.write(imports.fail, job, cause)
            return
        self._share_read = 0
        files: work.Files = {}
        try:
            request = ImportRequest.model_validate_json(job.request)
            files = {place: await self._folder.paths(id_) for place, id_ in request.uploads.items()}
            await first_completed(self._read(job, request, files), self._report_progress(job))
        except imports.SupersededError:
            raise
        except asyncio.CancelledError:  # The server is stopping.
            with suppress(imports.SupersededError, ServiceError):
                await self._database.write(imports.withdraw_attempt, job)
            raise
        except WorkerLostError as error:
            if job.attempts == MAX_ATTEMPTS:
                await self._database.write(imports.fail, job, error.message)
        except InputError as error:  # Only the check of the start time runs in this process.
            await self._database.write(imports.fail, job, str(error), keep_uploads=True)
        except Exception as error:
            failure = as_service_error(error)
            is_passing = failure.code in (ErrorCode.STORAGE_FAILED, ErrorCode.UNAVAILABLE)
            if is_passing and job.attempts < MAX_ATTEMPTS:
                raise failure from None
            paths = (each for group in files.values() for each in group if isinstance(each, Path))
            await self._database.write(imports.fail, job, _without_names(failure.message, paths))
        else:
            await self._database.write(imports.finish, job)

    async def _read(self, job: ImportRow, request: ImportRequest, files: work.Files) -> None:
        kind = self._kinds.of(request.task)
        reading = work.Reading(
            kind, request.task, files, request.options, MAX_TOTAL_BYTES, self._scratch
        )
        with self._worker.reporting_to(self._note_progress):
            duration_s = await self._worker.call(work.open_parts, reading)
            upload = NewRecording(
                uuid=uuid4(),
                patient_id=job.patient_id,
                task=request.task,
                side=request.side,
                placements=list(files),
                recorded_at=kind.start_time(request.recorded_at, duration_s),
                visit=request.visit,
                height_m=request.height_m,
                support=request.support,
            )
            await duplicates.add_missing_digests(self._database, job.patient_id, request.task)
            for _ in range(job.parts):  # An earlier attempt has stored these.
                await self._worker.call(work.next_part)
            while part := await self._worker.call(work.next_part):
                await self._database.write(imports.store_part, job, upload, part, request.zone)
                self._queue.wake()

    def _note_progress(self, share: float, _stage: str) -> None:
        self._share_read = share

    async def _report_progress(self, job: ImportRow) -> None:
        """Store the progress periodically. This also notices a cancellation within a long call."""
        while True:
            await asyncio.sleep(_PROGRESS_INTERVAL_S)
            await self._database.write(imports.report_progress, job, self._share_read)


def _without_names(message: str, paths: Iterable[Path]) -> str:
    """Replace the names of files in a `message` that is to be stored, as they may name a person."""
    for number, path in enumerate(paths, start=1):
        # A reader may drop the last suffix, and may add the path of a member of an archive.
        names = {str(path), path.name, path.stem if path.suffix.lower() == ".gz" else path.name}
        either = "|".join(map(re.escape, sorted(names, key=len, reverse=True)))
        message = re.sub(rf"(?<!\w)(?:{either})(?:/[^:]*)?(?!\w)", f"File {number}", message)
    return message
