"""Sending the queue's entries to the server, and deleting each once the server has all of it."""

import asyncio
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import NoReturn

from kinetar.results import Assessment
from kinetar.tasks.daily_wear import DAILY_WEAR
from kinetar_server.core.concurrency import first_completed
from kinetar_server.core.errors import ErrorCode, ServiceError
from kinetar_server.gateway.queue import Entry, PatientQueue, QueuedVisit, RecordingHeader
from kinetar_server.gateway.server import Server, revoked_link_error

_RETRY_S = 2.0
_TEMPORARY_CODES = {ErrorCode.UNAVAILABLE, ErrorCode.SUPERSEDED}


@dataclass(frozen=True)
class Delivery:
    """What became of one entry.

    Attributes:
        header: The recording. It is None for a visit, and for a file that could not be read.
        assessment: The assessment of a task.
        error: What went wrong, if anything did.
    """

    header: RecordingHeader | None
    assessment: Assessment | None = None
    error: ServiceError | None = None


class Uploader:
    """Sends what earlier runs left, and beside it each new entry while it is being recorded.

    Args:
        queue: The patient's queue.
        server: The server.
        say: Shows a line to the user.
        on_delivery: Called for each recording that was sent, and each entry that was given up.
    """

    def __init__(
        self,
        queue: PatientQueue,
        server: Server,
        say: Callable[[str], None],
        on_delivery: Callable[[Delivery], None],
    ) -> None:
        self._server, self._say, self._on_delivery = server, say, on_delivery
        self._backlog = deque(Entry(path) for path in queue.waiting())
        self._new: deque[Entry] = deque()
        self._outage: ServiceError | None = None
        self._is_finishing = False
        self._changed = asyncio.Event()

    def submit(self, entry: Entry) -> None:
        """Send `entry` after the other new entries."""
        self._new.append(entry)
        self._announce_change()

    async def run(self) -> NoReturn:
        """Keep sending until cancelled.

        Raises:
            ServiceError: With `unauthorized`, if the link is revoked. The queue is kept.
        """
        # The two run side by side, so that a live task never waits for hours of daily wear.
        await first_completed(self._send_all(self._backlog), self._send_all(self._new))

    async def wait_for_new(self) -> None:
        """Wait until this run's entries are sent, or the server is known to be away."""
        await self._until(lambda: not self._new or self._outage is not None)

    async def finish(self) -> None:
        """Wait until everything is sent. A server that was away gets one more attempt.

        Raises:
            ServiceError: With `unavailable`, if that attempt fails.
        """
        earlier, self._is_finishing = self._outage, True
        await self._until(
            lambda: not (self._new or self._backlog) or self._outage not in (None, earlier)
        )
        if self._outage and (self._new or self._backlog):
            raise ServiceError(
                ErrorCode.UNAVAILABLE,
                f"{self._outage} Entries that stay queued for the next start, or for --send-only: "
                f"{len(self._new) + len(self._backlog)}.",
            )

    async def _until(self, condition: Callable[[], bool]) -> None:
        while not condition():
            await self._changed.wait()

    def _announce_change(self) -> None:
        self._changed.set()
        self._changed = asyncio.Event()

    async def _send_all(self, entries: deque[Entry]) -> NoReturn:
        while True:
            await self._until(lambda: bool(entries))
            try:
                await self._send(entries[0])
            except ServiceError as error:
                if error.code is ErrorCode.UNAUTHORIZED:
                    raise revoked_link_error() from None
                if not self._outage and not self._is_finishing:
                    self._say(f"{error} Recordings wait in the queue meanwhile.")
                self._outage = error
                self._announce_change()
                await asyncio.sleep(_RETRY_S)
            else:
                entries.popleft()
                self._outage = None
                self._announce_change()

    async def _send(self, entry: Entry) -> None:
        """Send `entry`, or give it up. Only an error that concerns every entry is raised."""
        recording, assessment, failure = None, None, None
        try:
            header = entry.read_header()
            if isinstance(header, QueuedVisit):
                await self._server.report_visit(header)
            elif recording := header:
                # Daily wear has no defined end, so a part that a crash cut short is still whole.
                source = partial(entry.messages, needs_end=recording.task != DAILY_WEAR.name)
                assessment = await self._server.stream(
                    recording, source, lambda cause: self._say(f"Resuming after a break ({cause}).")
                )
            if entry.is_damaged:
                raise ServiceError(
                    ErrorCode.UNUSABLE_INPUT, "The file is damaged, and only its start was sent."
                )
            entry.path.unlink()
        except ServiceError as error:
            if error.code in _TEMPORARY_CODES or error.code is ErrorCode.UNAUTHORIZED:
                raise
            failure = _give_up(entry, error)
        except OSError as error:
            failure = ServiceError(
                ErrorCode.STORAGE_FAILED,
                f"Cannot use {entry.path} ({error.strerror}): check the file and its disk.",
            )
        if recording or failure:
            self._on_delivery(Delivery(recording, assessment, failure))


def _give_up(entry: Entry, error: ServiceError) -> ServiceError:
    """Take `entry` out of the way after the permanent `error`, and return what to tell the user."""
    if error.code is ErrorCode.UNSUPPORTED_VERSION:
        return error  # The entry stays in the queue, for a release that can send it.
    with suppress(OSError):  # The entry is then tried again at the next start.
        if error.code is not ErrorCode.ANALYSIS_FAILED or entry.is_damaged:
            return ServiceError(error.code, f"{error} It is kept as {entry.set_aside()}.")
        entry.path.unlink()  # The server has stored all of the samples.
    return error
