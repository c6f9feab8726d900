"""Distribution of queued recordings to a cluster's workers, through NATS JetStream.

A job is only a recording's id. The database remains the real queue, so it does no harm if a job is
lost or delivered twice.
"""

import asyncio
from collections.abc import Awaitable, Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from nats.aio.msg import Msg
from nats.errors import Error as NatsError
from nats.js.api import ConsumerConfig, DiscardPolicy, RetentionPolicy, StreamConfig
from nats.js.errors import APIError

from kinetar_server.core.concurrency import in_background
from kinetar_server.core.db.database import Database
from kinetar_server.core.errors import ErrorCode, ServiceError
from kinetar_server.core.nats_bus import SUBJECT_PREFIX, NatsBus
from kinetar_server.recordings import jobs
from kinetar_server.recordings.kinds import RecordingKind, RecordingKinds

_STREAM = StreamConfig(
    name="kinetar-jobs",
    subjects=[f"{SUBJECT_PREFIX}jobs.>"],
    retention=RetentionPolicy.WORK_QUEUE,
    # Each recording has its own subject, so a job that is waiting or running is not added twice.
    max_msgs_per_subject=1,
    discard=DiscardPolicy.NEW,
    discard_new_per_subject=True,
)
_DUPLICATE_ERROR_CODE = 10077
# A worker that is silent for this long is presumed dead, and its job is redelivered.
_ACK_TIMEOUT_S = 10
_FETCH_TIMEOUT_S = 2
_MAX_JOBS_PER_DISPATCH = 100


class JobStream:
    """The analysis jobs of a cluster, in JetStream.

    Each recording kind has its own subjects and consumer, so that a slow kind never keeps a patient
    waiting for a score.

    Args:
        bus: The bus, whose connection to NATS is used.
        kinds: The recording kinds.
    """

    def __init__(self, bus: NatsBus, kinds: RecordingKinds) -> None:
        self._bus, self._kinds = bus, kinds
        self._declared_through: object = None

    async def dispatch_queued(self, database: Database) -> None:
        """Publish a job for each of the next queued recordings in `database` that has none.

        Raises:
            ServiceError: With `unavailable`, if JetStream fails.
        """
        with self._translate_nats_errors():
            await self._declare()
            queued = await database.read(jobs.list_queued, self._kinds, _MAX_JOBS_PER_DISPATCH)
            await asyncio.gather(*(self._publish_job(*job) for job in queued))

    async def consume(
        self,
        kind: RecordingKind[Any],
        process: Callable[[int], Awaitable[None]],
        stop: asyncio.Event,
    ) -> None:
        """Fetch and process the jobs of one recording kind, one at a time.

        Args:
            kind: The kind whose jobs to fetch.
            process: Takes a recording's id, and analyses the recording.
            stop: Ends the loop when it is set. A job that is running is finished first.

        Raises:
            ServiceError: With `unavailable`, if JetStream fails.
        """
        with self._translate_nats_errors():
            await self._declare()
            config = ConsumerConfig(ack_wait=_ACK_TIMEOUT_S)
            subject = f"{SUBJECT_PREFIX}jobs.{kind.name}.*"
            subscription = await self._bus.client.jetstream().pull_subscribe(
                subject, kind.name, _STREAM.name, config
            )
            try:
                while not stop.is_set():
                    try:
                        (job,) = await subscription.fetch(timeout=_FETCH_TIMEOUT_S)
                    except TimeoutError:
                        # This raises an error if NATS has restarted and lost the consumer.
                        await subscription.consumer_info()
                        continue
                    async with in_background(self._report_progress(job)):
                        await process(int(job.data))
                    await self._acknowledge(job, Msg.Ack.Ack)
            finally:
                await subscription.unsubscribe()

    async def _report_progress(self, job: Msg) -> None:
        """Keep telling JetStream that `job` is still running, so that it is not redelivered."""
        while True:
            await asyncio.sleep(_ACK_TIMEOUT_S / 4)
            with suppress(NatsError, ServiceError):
                await self._acknowledge(job, Msg.Ack.Progress)

    async def _acknowledge(self, job: Msg, answer: bytes) -> None:
        # The job's own methods would use the connection that delivered it, which may have been
        # replaced during the analysis.
        self._require_connection()
        await self._bus.client.publish(job.reply, answer)

    def _require_connection(self) -> None:
        if not self._bus.is_connected:
            raise ServiceError(ErrorCode.UNAVAILABLE, "NATS is not connected.")

    async def _publish_job(self, recording_id: int, task: str) -> None:
        subject = f"{SUBJECT_PREFIX}jobs.{self._kinds.of(task).name}.{recording_id}"
        try:
            await self._bus.client.jetstream().publish(subject, b"%d" % recording_id)
        except APIError as error:
            if error.err_code != _DUPLICATE_ERROR_CODE:
                raise

    async def _declare(self) -> None:
        # A new connection may lead to a server that has lost the stream.
        if self._declared_through is not (client := self._bus.client):
            await client.jetstream().add_stream(_STREAM)
            self._declared_through = client

    @contextmanager
    def _translate_nats_errors(self) -> Iterator[None]:
        self._require_connection()
        try:
            yield
        except (NatsError, OSError) as error:
            self._declared_through = None
            self._require_connection()
            raise ServiceError(
                ErrorCode.UNAVAILABLE,
                f"JetStream failed ({type(error).__name__}): run NATS with --jetstream.",
            ) from None
