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

# The pause between commits lets more batches join a group. It grows with the number of streams,
# because each commit costs one acknowledgement per stream.
_MIN_PAUSE_S, _PAUSE_PER_STREAM_S, _MAX_PAUSE_S = 0.02, 0.02, 0.5
_DELETED_ERROR = ServiceError(ErrorCode.NOT_FOUND, "This recording has been deleted.")

log = logging.getLogger(__name__)


@dataclass(eq=False)
class StreamWriter:
    """The journal's handle on one socket's stream.

    Attributes:
        recording_id: The recording to which its batches belong.
        on_stored: Called with the number of its batches that a commit has just stored.
        on_failure: Called with the error if its batches could not be stored.
        has_failed: Whether that has happened. All its later batches are then dropped.
    """

    recording_id: int
    on_stored: Callable[[int], None]
    on_failure: Callable[[ServiceError], None]
    has_failed: bool = False


@dataclass
class _Group:
    """The batches of one transaction, and an event that is set when it has ended."""

    batches: dict[StreamWriter, list[Batch]] = field(default_factory=dict)
    done: asyncio.Event = field(default_factory=asyncio.Event)


class Journal:
    """Collects the batches of all streams, and commits them to `database` in groups."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self._next_group = _Group()
        self._commit_requested, self._flush_requested = asyncio.Event(), asyncio.Event()

    def append(self, writer: StreamWriter, batch: Batch) -> None:
        """Add `batch` to the next commit, whose outcome is reported to `writer`."""
        self._next_group.batches.setdefault(writer, []).append(batch)
        self._commit_requested.set()

    async def flush(self) -> None:
        """Wait until each batch appended so far is on disk, or its writer has failed."""
        self._commit_requested.set()
        self._flush_requested.set()
        await self._next_group.done.wait()

    async def run(self) -> None:
        """Commit one group after another, until cancelled."""
        while True:
            await self._commit_requested.wait()
            self._commit_requested.clear()
            self._flush_requested.clear()
            group, self._next_group = self._next_group, _Group()
            # Drop the batches that follow a lost one, or the recording would have a gap.
            if pending := {
                writer: batches
                for writer, batches in group.batches.items()
                if not writer.has_failed
            }:
                await self._commit(pending)
            group.done.set()
            await asyncio.sleep(_MIN_PAUSE_S)
            with suppress(TimeoutError):
                async with asyncio.timeout(min(_PAUSE_PER_STREAM_S * len(pending), _MAX_PAUSE_S)):
                    await self._flush_requested.wait()

    async def _commit(self, by_writer: dict[StreamWriter, list[Batch]]) -> None:
        by_recording: dict[int, list[Batch]] = {}
        for writer, batches in by_writer.items():
            by_recording.setdefault(writer.recording_id, []).extend(batches)
        try:
            with metrics.COMMIT_SECONDS.time():
                await self._database.append(samples.append, by_recording)
        except Exception as error:
            was_deleted = isinstance(error, IntegrityError)
            if was_deleted and len(by_writer) > 1:
                # One stream's patient was erased. Commit each stream separately, so that the others
                # are not affected.
                for writer, batches in by_writer.items():
                    await self._commit({writer: batches})
                return
            failure = _DELETED_ERROR if was_deleted else as_service_error(error)
            log.error("The batches of %d streams were not stored. %s", len(by_writer), failure)
            for writer in by_writer:
                writer.has_failed = True
                writer.on_failure(failure)
        else:
            metrics.STORED_SAMPLES.inc(
                sum(batch.samples for batches in by_writer.values() for batch in batches)
            )
            for writer, batches in by_writer.items():
                writer.on_stored(len(batches))
