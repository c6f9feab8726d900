"""The sender's side of docs/protocol.md."""

import asyncio
import ssl
import time
from collections import deque
from collections.abc import AsyncIterator, Callable
from contextlib import suppress
from datetime import datetime
from http import HTTPStatus
from pathlib import Path
from typing import Any, Literal
from uuid import uuid4

from pydantic import TypeAdapter, ValidationError
from websockets.asyncio.client import ClientConnection, connect
from websockets.exceptions import ConnectionClosed, InvalidStatus, WebSocketException

from kinetar.recording import Recording, Side
from kinetar.results import Assessment
from kinetar_server.core.concurrency import first_completed
from kinetar_server.core.errors import ErrorCode, ServiceError
from kinetar_server.core.network.tls import SELF_SIGNED_FILE, pinned_client_context
from kinetar_server.recordings.batches import check_length
from kinetar_server.recordings.kinds import SCORED_TASK, RecordingKind
from kinetar_server.relay.link import Link
from kinetar_server.relay.schedule import schedule
from kinetar_server.streaming import schemas as messages
from kinetar_server.streaming.limits import MAX_UNACKNOWLEDGED_BYTES

_ServerMessage = (
    messages.Ready | messages.Stored | messages.Assessed | messages.Kept | messages.Refusal
)
_SERVER_MESSAGE: TypeAdapter[_ServerMessage] = TypeAdapter(messages.ToSender)

MessageSource = Callable[[int], AsyncIterator[bytes | messages.End]]
"""Takes the number of the first batch to send, and yields the batches from it on, then the end."""

# Give up early on a server that has never answered, since its address is probably mistyped.
_FIRST_CONNECT_TIMEOUT_S = 5
_RECONNECT_TIMEOUT_S = 600

_MIN_BACKOFF_S, _MAX_BACKOFF_S = 0.1, 2.0


class _RetryableError(Exception):
    """A failure after which connecting again may help."""


class Sender:
    """Streams one recording to a server, and reconnects and resumes as often as necessary.

    Args:
        link: The patient's link.
        hello: The message that describes the recording.
        source: Yields the recording's messages. It is called once for each connection.
        cert: The server's certificate, if it is to be trusted although it is self-signed.
        on_disconnect: Called with the cause when a connection that had made progress is lost.
        reconnect_timeout_s: How long to keep reconnecting without progress.
    """

    def __init__(
        self,
        link: Link,
        hello: messages.Hello,
        source: MessageSource,
        *,
        cert: Path | None = None,
        on_disconnect: Callable[[str], None] = lambda cause: None,
        reconnect_timeout_s: float = _RECONNECT_TIMEOUT_S,
    ) -> None:
        self._link, self._hello, self._source = link, hello, source
        self._on_disconnect, self._reconnect_timeout_s = on_disconnect, reconnect_timeout_s
        self._tls = pinned_client_context(cert) if cert and link.is_secure else None
        self._stored = 0
        self._acknowledged = asyncio.Event()
        self._started_s: float | None = None

    @property
    def has_begun(self) -> bool:
        """Whether the server has accepted the recording."""
        return self._started_s is not None

    async def run(self) -> Assessment | None:
        """Send the recording, and return its assessment, or None if its kind is not scored.

        Raises:
            ServiceError: If the server refuses the recording permanently. With `unavailable`, if
                the server is never reached, or if reconnecting makes no progress for too long.
        """
        backoff_s, deadline_s = _MIN_BACKOFF_S, time.monotonic() + _FIRST_CONNECT_TIMEOUT_S
        while True:
            progress_before = (self._started_s, self._stored)
            try:
                return await self._connect()
            except _RetryableError as error:
                if (self._started_s, self._stored) != progress_before:
                    backoff_s = _MIN_BACKOFF_S
                    deadline_s = time.monotonic() + self._reconnect_timeout_s
                    self._on_disconnect(str(error))
                elif time.monotonic() > deadline_s:
                    raise self._unreachable_error(str(error)) from None
            await asyncio.sleep(backoff_s)
            backoff_s = min(2 * backoff_s, _MAX_BACKOFF_S)

    async def _connect(self) -> Assessment | None:
        proxy: Literal[True] | None = None if self._link.is_loopback else True
        tls_options: dict[str, Any] = {"ssl": self._tls} if self._tls else {}
        url = self._link.stream_url
        try:
            async with connect(url, compression=None, proxy=proxy, **tls_options) as socket:
                return await self._stream(socket)
        except InvalidStatus as error:
            status = error.response.status_code
            is_retryable = status >= HTTPStatus.INTERNAL_SERVER_ERROR
            raise (_RetryableError if is_retryable else self._unreachable_error)(
                f"HTTP {status}"
            ) from None
        except ssl.SSLCertVerificationError:
            raise untrusted_certificate_error(self._link) from None
        except ConnectionClosed:
            raise _RetryableError("the connection was lost") from None
        except ConnectionRefusedError:
            raise _RetryableError("the connection was refused") from None
        except (OSError, EOFError, WebSocketException) as error:
            raise _RetryableError(str(error) or type(error).__name__) from None

    async def _stream(self, socket: ClientConnection) -> Assessment | None:
        await socket.send(self._hello.model_dump_json())
        answer = await self._receive(socket)
        self._started_s = self._started_s or time.monotonic()
        return await first_completed(self._await_result(socket, answer), self._send(socket))

    async def _await_result(
        self, socket: ClientConnection, answer: _ServerMessage
    ) -> Assessment | None:
        while not isinstance(answer, messages.Assessed | messages.Kept):
            answer = await self._receive(socket)
        return answer.assessment if isinstance(answer, messages.Assessed) else None

    async def _receive(self, socket: ClientConnection) -> _ServerMessage:
        try:
            answer = _SERVER_MESSAGE.validate_json(await socket.recv())
        except ValidationError:
            raise self._unreachable_error("it speaks another protocol") from None
        match answer:
            case messages.Refusal(retry=True):
                raise _RetryableError(answer.message.rstrip("."))
            case messages.Refusal():
                raise ServiceError(answer.code, answer.message)
            case messages.Ready() | messages.Stored():
                self._stored = answer.next_batch
                self._acknowledged.set()
        return answer

    async def _send(self, socket: ClientConnection) -> None:
        """Send what is not stored yet. This never returns, and raises only the source's errors."""
        oldest, sizes, unacknowledged_bytes = self._stored, deque[int](), 0
        # The receiving side reports a closed socket, because it also gets the server's reason.
        with suppress(ConnectionClosed):
            async for message in self._source(oldest):
                if isinstance(message, messages.End):
                    await socket.send(message.model_dump_json())
                    continue
                sizes.append(len(message))
                unacknowledged_bytes += len(message)
                while unacknowledged_bytes > MAX_UNACKNOWLEDGED_BYTES:
                    if oldest < self._stored:
                        unacknowledged_bytes -= sizes.popleft()
                        oldest += 1
                    else:
                        self._acknowledged.clear()
                        await self._acknowledged.wait()
                await socket.send(message)
        await asyncio.Event().wait()

    def _unreachable_error(self, cause: str) -> ServiceError:
        return ServiceError(
            ErrorCode.UNAVAILABLE,
            f"Cannot stream to {self._link.address} ({cause}): "
            "check the link, and that the server is running.",
        )


def untrusted_certificate_error(link: Link) -> ServiceError:
    """Return the error for a server at `link` whose certificate cannot be verified."""
    return ServiceError(
        ErrorCode.UNAVAILABLE,
        f"The certificate of {link.address} is not trusted: "
        f"for a server with --lan, give --cert DATA/{SELF_SIGNED_FILE}.",
    )


class Relay(Sender):
    """Streams a finished recording at the pace at which it was made.

    Args:
        link: The patient's link.
        recording: The samples to send.
        task: The task's name.
        kind: The recording's kind, which checks the samples and sets the length of a batch.
        side: The side of the body, or None to have the server detect it.
        speed: How many times faster than real time to send.
        recorded_at: When the recording began, with its UTC offset, or None for the current time.
        cert: The server's certificate, if it is to be trusted although it is self-signed.
        on_disconnect: Called with the cause when a connection that had made progress is lost.

    Raises:
        InputError: If the samples are unusable for the task.
        ServiceError: With `too-long`, if there are too many samples.
    """

    def __init__(
        self,
        link: Link,
        recording: Recording,
        task: str,
        *,
        kind: RecordingKind[Any] = SCORED_TASK,
        side: Side | None = None,
        speed: float = 1.0,
        recorded_at: datetime | None = None,
        cert: Path | None = None,
        on_disconnect: Callable[[str], None] = lambda cause: None,
    ) -> None:
        kind.check_samples(task, recording)
        self._scheduled, self._speed = schedule(recording, kind.batch_s), speed
        check_length(
            batches=len(self._scheduled), samples=sum(map(len, recording.sensors.values()))
        )
        hello = messages.Hello(
            version=messages.PROTOCOL_VERSION,
            token=link.token,
            recording=uuid4(),
            task=task,
            side=side,
            sensors=tuple(recording.sensors),
            recorded_at=recorded_at or datetime.now().astimezone(),
            caveats={place: sensor.caveats for place, sensor in recording.sensors.items()},
            height_m=recording.height_m,
        )
        self._end = messages.End(batches=len(self._scheduled), support=recording.support)
        super().__init__(link, hello, self._when_due, cert=cert, on_disconnect=on_disconnect)

    async def _when_due(self, first_batch: int) -> AsyncIterator[bytes | messages.End]:
        """Yield each batch from `first_batch` on when it is due, and then the end.

        As on a phone, the clock keeps running while the connection is down, so the batches that
        became due meanwhile are sent at once.
        """
        started_s = self._started_s or time.monotonic()
        for scheduled in self._scheduled[first_batch:]:
            await asyncio.sleep(started_s + scheduled.due_s / self._speed - time.monotonic())
            yield scheduled.batch.payload
        yield self._end
