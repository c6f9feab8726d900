"""The bus across machines. While NATS is away, it still serves its own process."""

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

PREFIX = "kinetar."
_FIRST_CONTACT_S = 10
_MOST_WAITING_MESSAGES = 10_000
_MOST_WAITING_BYTES = 1024 * 1024  # For each subject. The client's own limit is 128 MiB.

log = logging.getLogger(__name__)


class NatsBus(Bus):
    def __init__(self, client: Client) -> None:
        super().__init__()
        self.client = client
        self._subscriptions: dict[str, Subscription] = {}
        # One queue, so that a subscription is in place before the question that it awaits.
        self._outbox: asyncio.Queue[tuple[str, bytes | None]] = asyncio.Queue()

    def publish(self, subject: str, message: bytes = b"") -> None:
        if self.client.is_connected and self._outbox.qsize() < _MOST_WAITING_MESSAGES:
            self._outbox.put_nowait((subject, message))
        super().publish(subject, message)

    @contextmanager
    def subscribed(self, subject: str, listener: Listener) -> Iterator[None]:
        self._outbox.put_nowait((subject, None))
        try:
            with super().subscribed(subject, listener):
                yield
        finally:
            self._outbox.put_nowait((subject, None))

    async def run(self) -> None:
        while True:
            subject, message = await self._outbox.get()
            try:
                if message is None:
                    await self._match_listeners(subject)
                else:
                    await self.client.publish(PREFIX + subject, message)
            except (NatsError, OSError) as error:
                log.warning("NATS did not take a message (%s).", type(error).__name__)

    async def _match_listeners(self, subject: str) -> None:
        if subject in self._listeners and subject not in self._subscriptions:
            self._subscriptions[subject] = await self.client.subscribe(
                PREFIX + subject, cb=self._deliver, pending_bytes_limit=_MOST_WAITING_BYTES
            )
        elif subject not in self._listeners and subject in self._subscriptions:
            await self._subscriptions.pop(subject).unsubscribe()

    async def _deliver(self, message: Msg) -> None:
        super().publish(message.subject.removeprefix(PREFIX), message.data)


@asynccontextmanager
async def open_nats_bus(urls: str) -> AsyncIterator[NatsBus]:
    client = await _connect(urls)
    try:
        async with in_background((bus := NatsBus(client)).run()):
            yield bus
    finally:
        with suppress(NatsError, OSError):
            await client.close()


async def _connect(urls: str) -> Client:
    client, cause = Client(), "no answer"

    async def failed(error: Exception) -> None:
        nonlocal cause
        cause = "access denied" if "authorization" in str(error).lower() else type(error).__name__

    async def lost() -> None:
        metrics.NATS_CONNECTED.set(0)
        if not client.is_closed:
            log.warning("NATS is away. Samples are still stored, and analysis waits.")

    async def back() -> None:
        metrics.NATS_CONNECTED.set(1)
        log.info("NATS is back.")

    try:
        async with asyncio.timeout(_FIRST_CONTACT_S):
            await client.connect(
                [url.strip() for url in urls.split(",")],
                no_echo=True,
                max_reconnect_attempts=-1,
                reconnect_time_wait=1,
                ping_interval=5,
                error_cb=failed,
                disconnected_cb=lost,
                reconnected_cb=back,
            )
    except (NatsError, OSError):
        raise ServiceError(
            ErrorCode.UNAVAILABLE, f"Cannot reach NATS ({cause}): check KINETAR_NATS_URL."
        ) from None
    metrics.NATS_CONNECTED.set(1)
    return client
