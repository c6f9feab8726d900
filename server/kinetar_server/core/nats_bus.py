"""The message bus of a cluster, over NATS.

While NATS is unreachable, messages are still delivered within the process that publishes them.
"""

import asyncio
import logging
from collections.abc import AsyncIterator, Iterator
from contextlib import asynccontextmanager, contextmanager, suppress

from nats.aio.client import Client
from nats.aio.msg import Msg
from nats.aio.subscription import Subscription
from nats.errors import Error as NatsError

from kinetar_server.core import metrics
from kinetar_server.core.bus import Bus, Listener
from kinetar_server.core.concurrency import in_background
from kinetar_server.core.errors import ErrorCode, ServiceError

SUBJECT_PREFIX = "kinetar."
_CONNECT_TIMEOUT_S = 10
_MAX_OUTBOX_MESSAGES = 10_000
# This limit on undelivered incoming messages applies per subject. The client's default is 128 MiB.
_MAX_PENDING_BYTES = 1024 * 1024

log = logging.getLogger(__name__)


class NatsBus(Bus):
    """A bus that also exchanges messages with the other processes of a cluster.

    Attributes:
        client: The connected NATS client.
    """

    def __init__(self, client: Client) -> None:
        super().__init__()
        self.client = client
        self._subscriptions: dict[str, Subscription] = {}
        # Messages and subscription changes share one queue, so that a subscription is in place
        # before the request whose reply it awaits is sent. An item whose message is None means that
        # the subject's listeners have changed.
        self._outbox: asyncio.Queue[tuple[str, bytes | None]] = asyncio.Queue()

    def publish(self, subject: str, message: bytes = b"") -> None:
        """Deliver `message` to the local listeners of `subject`, and queue it for NATS.

        Other processes miss the message if NATS is disconnected or the outgoing queue is full.
        """
        if self.client.is_connected and self._outbox.qsize() < _MAX_OUTBOX_MESSAGES:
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

    async def run(self) -> None:
        """Send the queued messages and subscription changes to NATS, until cancelled."""
        while True:
            subject, message = await self._outbox.get()
            try:
                if message is None:
                    await self._sync_subscription(subject)
                else:
                    await self.client.publish(SUBJECT_PREFIX + subject, message)
            except (NatsError, OSError) as error:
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
    """Connect to NATS, and yield a running bus that reconnects whenever the connection drops.

    Args:
        urls: The URLs of the NATS servers, separated by commas.

    Raises:
        ServiceError: With `unavailable`, if the first connection fails or takes more than 10 s.
    """
    client = await _connect(urls)
    try:
        async with in_background((bus := NatsBus(client)).run()):
            yield bus
    finally:
        with suppress(NatsError, OSError):
            await client.close()


async def _connect(urls: str) -> Client:
    client, cause = Client(), "no answer"

    async def on_error(error: Exception) -> None:
        nonlocal cause
        cause = "access denied" if "authorization" in str(error).lower() else type(error).__name__

    async def on_disconnected() -> None:
        metrics.NATS_CONNECTED.set(0)
        if not client.is_closed:
            log.warning("NATS is away. Samples are still stored, and analysis waits.")

    async def on_reconnected() -> None:
        metrics.NATS_CONNECTED.set(1)
        log.info("NATS is back.")

    try:
        async with asyncio.timeout(_CONNECT_TIMEOUT_S):
            await client.connect(
                [url.strip() for url in urls.split(",")],
                no_echo=True,
                max_reconnect_attempts=-1,
                reconnect_time_wait=1,
                ping_interval=5,
                error_cb=on_error,
                disconnected_cb=on_disconnected,
                reconnected_cb=on_reconnected,
            )
    except (NatsError, OSError):
        raise ServiceError(
            ErrorCode.UNAVAILABLE, f"Cannot reach NATS ({cause}): check KINETAR_NATS_URL."
        ) from None
    metrics.NATS_CONNECTED.set(1)
    return client
