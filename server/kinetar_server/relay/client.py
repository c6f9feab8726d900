"""The sender's side of docs/protocol.md."""

import asyncio
import ssl
import time
from collections.abc import Callable
from datetime import datetime
from http import HTTPStatus
from itertools import accumulate
from pathlib import Path
from typing import Any, Literal
from uuid import uuid4

from pydantic import TypeAdapter, ValidationError
from websockets.asyncio.client import ClientConnection, connect
from websockets.exceptions import ConnectionClosed, InvalidStatus, WebSocketException

from kinetar.recording import Recording, Side
from kinetar.results import Assessment
from kinetar_server.core.concurrency import in_background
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

# Give up early on a server that has never answered, since its address is probably mistyped.
_FIRST_CONNECT_TIMEOUT_S = 5
_RECONNECT_TIMEOUT_S = 600

_MIN_BACKOFF_S, _MAX_BACKOFF_S = 0.1, 2.0


class _RetryableError(Exception):
    """A failure after which connecting again may help."""


class Relay:
    """Streams one recording to a server, and reconnects and resumes as often as necessary.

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
        self._scheduled = schedule(recording, kind.batch_s)
        check_length(
            batches=len(self._scheduled), samples=sum(map(len, recording.sensors.values()))
        )
        self._link, self._speed, self._on_disconnect = link, speed, on_disconnect
        self._tls = pinned_client_context(cert) if cert and link.is_secure else None
        self._hello = messages.Hello(
            version=messages.PROTOCOL_VERSION,
            token=link.token,
            recording=uuid4(),
            task=task,
            side=side,
            sensors=tuple(recording.sensors),
            recorded_at=recorded_at or datetime.now().astimezone(),
            caveats={place: sensor.caveats for place, sensor in recording.sensors.items()},
        )
        self._bytes_before = [0, *accumulate(len(each.batch.payload) for each in self._scheduled)]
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
                the server is never reached, or if reconnecting makes no progress for ten minutes.
        """
        backoff_s, deadline_s = _MIN_BACKOFF_S, time.monotonic() + _FIRST_CONNECT_TIMEOUT_S
        while True:
            progress_before = (self._started_s, self._stored)
            try:
                return await self._connect()
            except _RetryableError as error:
                if (self._started_s, self._stored) != progress_before:
                    backoff_s, deadline_s = _MIN_BACKOFF_S, time.monotonic() + _RECONNECT_TIMEOUT_S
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
            raise ServiceError(
                ErrorCode.UNAVAILABLE,
                f"The certificate of {self._link.address} is not trusted: "
                f"for a server with --lan, give --cert DATA/{SELF_SIGNED_FILE}.",
            ) from None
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
        async with in_background(self._send(socket, self._started_s)):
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

    async def _send(self, socket: ClientConnection, started_s: float) -> None:
        """Send each batch that is not stored yet when it is due, and then the end.

        As on a phone, the clock keeps running while the connection is down, so the batches that
        became due meanwhile are sent at once.
        """
        for scheduled in self._scheduled[self._stored :]:
            await asyncio.sleep(started_s + scheduled.due_s / self._speed - time.monotonic())
            sent_bytes = self._bytes_before[scheduled.batch.number + 1]
            while sent_bytes - self._bytes_before[self._stored] > MAX_UNACKNOWLEDGED_BYTES:
                self._acknowledged.clear()
                await self._acknowledged.wait()
            await socket.send(scheduled.batch.payload)
        await socket.send(messages.End(batches=len(self._scheduled)).model_dump_json())

    def _unreachable_error(self, cause: str) -> ServiceError:
        return ServiceError(
            ErrorCode.UNAVAILABLE,
            f"Cannot stream to {self._link.address} ({cause}): "
            "check the link, and that the server is running.",
        )
