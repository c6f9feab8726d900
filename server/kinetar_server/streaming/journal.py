"""Group commit: the batches of all streams share one transaction, and so one sync of the disk."""

import asyncio
import logging
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field

from sqlalchemy.exc import IntegrityError

from kinetar_server.core.db.database import Database
from kinetar_server.core.errors import ErrorCode, ServiceError, as_service_error
from kinetar_server.recordings import samples
from kinetar_server.recordings.batches import Batch
from kinetar_server.streaming import metrics

# A pause lets a group gather. Each commit costs an acknowledgement for each stream.
_SHORTEST_PAUSE_S, _PAUSE_PER_STREAM_S, _LONGEST_PAUSE_S = 0.02, 0.02, 0.5
_DELETED = ServiceError(ErrorCode.NOT_FOUND, "This recording has been deleted.")

log = logging.getLogger(__name__)


@dataclass(eq=False)
class StreamWriter:
    """One socket's way to the disk."""

    recording_id: int
    on_stored: Callable[[int], None]
    """Called with the number of batches that have just reached the disk."""
    on_failure: Callable[[ServiceError], None]
    broken: bool = False


@dataclass
class _Group:
    batches: dict[StreamWriter, list[Batch]] = field(default_factory=dict)
    done: asyncio.Event = field(default_factory=asyncio.Event)


class Journal:
    def __init__(self, database: Database) -> None:
        self._database = database
        self._gathering = _Group()
        self._wanted, self._awaited = asyncio.Event(), asyncio.Event()

    def append(self, writer: StreamWriter, batch: Batch) -> None:
        self._gathering.batches.setdefault(writer, []).append(batch)
        self._wanted.set()

    async def flush(self) -> None:
        """Returns when every batch appended so far is on disk, or its writer has been failed."""
        self._wanted.set()
        self._awaited.set()
        await self._gathering.done.wait()

    async def run(self) -> None:
        while True:
            await self._wanted.wait()
            self._wanted.clear()
            self._awaited.clear()
            group, self._gathering = self._gathering, _Group()
            # What follows a lost batch must not be written: the recording would have a hole.
            if runs := {writer: run for writer, run in group.batches.items() if not writer.broken}:
                await self._commit(runs)
            group.done.set()
            await asyncio.sleep(_SHORTEST_PAUSE_S)
            with suppress(TimeoutError):
                async with asyncio.timeout(min(_PAUSE_PER_STREAM_S * len(runs), _LONGEST_PAUSE_S)):
                    await self._awaited.wait()

    async def _commit(self, runs: dict[StreamWriter, list[Batch]]) -> None:
        by_recording: dict[int, list[Batch]] = {}
        for writer, run in runs.items():
            by_recording.setdefault(writer.recording_id, []).extend(run)
        try:
            with metrics.COMMIT_SECONDS.time():
                await self._database.append(samples.append, by_recording)
        except Exception as error:
            refused = isinstance(error, IntegrityError)
            if refused and len(runs) > 1:
                # A patient was erased in mid-stream, which must not break the others' streams.
                for writer, run in runs.items():
                    await self._commit({writer: run})
                return
            failure = _DELETED if refused else as_service_error(error)
            log.error("The batches of %d streams were not stored. %s", len(runs), failure)
            for writer in runs:
                writer.broken = True
                writer.on_failure(failure)
        else:
            metrics.STORED_SAMPLES.inc(sum(batch.samples for run in runs.values() for batch in run))
            for writer, run in runs.items():
                writer.on_stored(len(run))
