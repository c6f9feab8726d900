"""Hands each queued recording to one worker. A job is only an id, and may be lost or repeated."""

import asyncio
from collections.abc import Awaitable, Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from nats.aio.client import Client
from nats.aio.msg import Msg
from nats.errors import Error as NatsError
from nats.js.api import ConsumerConfig, DiscardPolicy, RetentionPolicy, StreamConfig
from nats.js.errors import APIError

from kinetar_server.core.concurrency import in_background
from kinetar_server.core.db.database import Database
from kinetar_server.core.errors import ErrorCode, ServiceError
from kinetar_server.core.nats_bus import PREFIX
from kinetar_server.recordings import jobs
from kinetar_server.recordings.kinds import RecordingKind, RecordingKinds

_STREAM = StreamConfig(
    name="kinetar-jobs",
    subjects=[f"{PREFIX}jobs.>"],
    retention=RetentionPolicy.WORK_QUEUE,
    # Each recording has a subject, so one that waits or is in hand cannot be added again.
    max_msgs_per_subject=1,
    discard=DiscardPolicy.NEW,
    discard_new_per_subject=True,
)
_ALREADY_THERE = 10077
_SILENCE_S = 10  # After which a worker is taken for dead, and another gets its job.
_FETCH_S = 2
_MOST_OFFERED = 100


class JobStream:
    """The analysis jobs of a cluster, in JetStream.

    Each recording kind has its own subjects and consumer, so that a slow kind never keeps a
    patient waiting for a score.
    """

    def __init__(self, client: Client, kinds: RecordingKinds) -> None:
        self._jetstream, self._kinds = client.jetstream(), kinds
        self._is_declared = False

    async def offer_queued(self, database: Database) -> None:
        with self._naming_faults():
            await self._declare()
            queued = await database.read(jobs.queued, self._kinds, _MOST_OFFERED)
            await asyncio.gather(*(self._offer(*job) for job in queued))

    async def work(
        self,
        kind: RecordingKind[Any],
        process: Callable[[int], Awaitable[None]],
        stop: asyncio.Event,
    ) -> None:
        """Until `stop`, which waits for the job in hand, or until something fails."""
        with self._naming_faults():
            await self._declare()
            config = ConsumerConfig(ack_wait=_SILENCE_S)
            subject = f"{PREFIX}jobs.{kind.name}.*"
            subscription = await self._jetstream.pull_subscribe(
                subject, kind.name, _STREAM.name, config
            )
            try:
                while not stop.is_set():
                    try:
                        (job,) = await subscription.fetch(timeout=_FETCH_S)
                    except TimeoutError:
                        await (
                            subscription.consumer_info()
                        )  # Raises if NATS has come back without it.
                        continue
                    async with in_background(_keep_claiming(job)):
                        await process(int(job.data))
                    await job.ack()
            finally:
                await subscription.unsubscribe()

    async def _offer(self, recording_id: int, task: str) -> None:
        subject = f"{PREFIX}jobs.{self._kinds.of(task).name}.{recording_id}"
        try:
            await self._jetstream.publish(subject, b"%d" % recording_id)
        except APIError as error:
            if error.err_code != _ALREADY_THERE:
                raise

    async def _declare(self) -> None:
        if not self._is_declared:
            await self._jetstream.add_stream(_STREAM)
            self._is_declared = True

    @contextmanager
    def _naming_faults(self) -> Iterator[None]:
        try:
            yield
        except (NatsError, OSError) as error:
            self._is_declared = False
            raise ServiceError(
                ErrorCode.UNAVAILABLE,
                f"JetStream failed ({type(error).__name__}): run NATS with --jetstream.",
            ) from None


async def _keep_claiming(job: Msg) -> None:
    while True:
        await asyncio.sleep(_SILENCE_S / 4)
        with suppress(NatsError):
            await job.in_progress()
