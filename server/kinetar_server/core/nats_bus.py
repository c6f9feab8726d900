"""The message bus of a cluster, over NATS.

While NATS is unreachable, messages are still delivered within the process that publishes them.

The bus replaces a failed connection itself. The client's own reconnection is turned off, because it
gives up for good after most errors that a server sends, such as a refused token.
"""

import asyncio
import logging
import random
from collections.abc import AsyncIterator, Iterator, Sequence
from contextlib import asynccontextmanager, contextmanager
from itertools import cycle

from nats.aio.client import Client
from nats.aio.msg import Msg
from nats.aio.subscription import Subscription
from nats.errors import Error as NatsError

from kinetar_server.core import metrics
from kinetar_server.core.bus import Bus, Listener
from kinetar_server.core.concurrency import in_background
from kinetar_server.core.errors import ErrorCode, ServiceError
from kinetar_server.core.nats_connection import NatsConnection

SUBJECT_PREFIX = "kinetar."
_CONNECT_TIMEOUT_S = 10
_RETRY_DELAY_S = 1
_CHECK_INTERVAL_S = 0.25
_MAX_OUTBOX_MESSAGES = 10_000
# This limit on undelivered incoming messages applies per subject. The client's default is 128 MiB.
_MAX_PENDING_BYTES = 1024 * 1024

log = logging.getLogger(__name__)


class NatsBus(Bus):
    """A bus that also exchanges messages with the other processes of a cluster.

    Args:
        urls: The URLs of the NATS servers, which are tried in turn from a random start.
    """

    def __init__(self, urls: Sequence[str]) -> None:
        super().__init__()
        self._urls = cycle(random.sample(urls, len(urls)))
        self._connection = NatsConnection()
        self._subscriptions: dict[str, Subscription] = {}
        # Messages and subscription changes share one queue, so that a subscription is in place
        # before the request whose reply it awaits is sent. An item whose message is None means that
        # the subject's listeners have changed.
        self._outbox: asyncio.Queue[tuple[str, bytes | None]] = asyncio.Queue()

    @property
    def client(self) -> Client:
        """The current NATS client. Do not keep it, because each reconnection replaces it."""
        return self._connection.client

    @property
    def is_connected(self) -> bool:
        """Whether the connection to NATS works."""
        return self._connection.is_healthy

    def publish(self, subject: str, message: bytes = b"") -> None:
        """Deliver `message` to the local listeners of `subject`, and queue it for NATS.

        Other processes miss the message if NATS is disconnected or the outgoing queue is full.
        """
        if self.is_connected and self._outbox.qsize() < _MAX_OUTBOX_MESSAGES:
            self._outbox.put_nowait((subject, message))
        super().publish(subject, message)

    @contextmanager
    def subscribed(self, subject: str, listener: Listener) -> Iterator[None]:
        """Call `listener` with each message on `subject` from any process, during the block."""
        self._outbox.put_nowait((subject, None))
        try:
            with super().subscribed(subject, listener):
                yield
        finally:
            self._outbox.put_nowait((subject, None))

    async def connect(self) -> None:
        """Make the first connection.

        Raises:
            ServiceError: With `unavailable`, if no server has accepted it within 10 s.
        """
        causes: list[str] = []
        try:
            async with asyncio.timeout(_CONNECT_TIMEOUT_S):
                while cause := await self._try_next_server():
                    causes.append(cause)
                    await asyncio.sleep(_RETRY_DELAY_S)
        except TimeoutError:
            cause = ", ".join(dict.fromkeys(causes)) or "no answer"
            raise ServiceError(
                ErrorCode.UNAVAILABLE, f"Cannot reach NATS ({cause}): check KINETAR_NATS_URL."
            ) from None

    async def run(self) -> None:
        """Exchange messages with NATS, and reconnect after any failure, until cancelled."""
        while True:
            metrics.NATS_CONNECTED.set(1)
            async with in_background(self._send_outbox()):
                # The client's callbacks are skipped if it meets another error while it closes.
                while self.is_connected:  # noqa: ASYNC110
                    await asyncio.sleep(_CHECK_INTERVAL_S)
            metrics.NATS_CONNECTED.set(0)
            log.warning(
                "NATS is away (%s). Samples are still stored, and analysis waits.",
                self._connection.cause_of_failure,
            )
            await self.close()
            await self._reconnect()
            log.info("NATS is back.")

    async def close(self) -> None:
        """Close the current connection."""
        await self._connection.close()

    async def _reconnect(self) -> None:
        logged_causes = set()
        while True:
            await asyncio.sleep(_RETRY_DELAY_S)
            if (cause := await self._try_next_server()) is None:
                return
            if cause not in logged_causes:
                logged_causes.add(cause)
                log.warning("NATS is still away (%s).", cause)

    async def _try_next_server(self) -> str | None:
        """Open a new connection with all subscriptions. Return why that failed, or else None."""
        self._subscriptions, self._outbox = {}, asyncio.Queue()
        for subject in self._listeners:
            self._outbox.put_nowait((subject, None))
        connection = self._connection = NatsConnection()
        await connection.open(next(self._urls))
        if connection.is_healthy:
            return None
        await connection.close()
        return connection.cause_of_failure

    async def _send_outbox(self) -> None:
        """Send the queued messages and subscription changes to NATS, until cancelled."""
        while True:
            subject, message = await self._outbox.get()
            try:
                if message is None:
                    await self._sync_subscription(subject)
                else:
                    await self.client.publish(SUBJECT_PREFIX + subject, message)
            except (NatsError, OSError) as error:
                if self.is_connected:  # Otherwise `run` logs the cause, once.
                    log.warning("NATS did not take a message (%s).", type(error).__name__)

    async def _sync_subscription(self, subject: str) -> None:
        """Subscribe or unsubscribe in NATS, according to whether `subject` has local listeners."""
        if subject in self._listeners and subject not in self._subscriptions:
            self._subscriptions[subject] = await self.client.subscribe(
                SUBJECT_PREFIX + subject, cb=self._deliver, pending_bytes_limit=_MAX_PENDING_BYTES
            )
        elif subject not in self._listeners and subject in self._subscriptions:
            await self._subscriptions.pop(subject).unsubscribe()

    async def _deliver(self, message: Msg) -> None:
        super().publish(message.subject.removeprefix(SUBJECT_PREFIX), message.data)


@asynccontextmanager
async def open_nats_bus(urls: str) -> AsyncIterator[NatsBus]:
    """Connect to NATS, and yield a running bus that reconnects after any failure.

    Args:
        urls: The URLs of the NATS servers, separated by commas.

    Raises:
        ServiceError: With `unavailable`, if no server accepts the first connection within 10 s.
    """
    bus = NatsBus([url.strip() for url in urls.split(",")])
    try:
        await bus.connect()
        async with in_background(bus.run()):
            yield bus
    finally:
        await bus.close()
