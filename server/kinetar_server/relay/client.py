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
from kinetar_server.core.network.tls import TRIAL_FILE, pinned_client_context
from kinetar_server.recordings.batches import check_length
from kinetar_server.recordings.kinds import SCORED_TASK, RecordingKind
from kinetar_server.relay.link import Link
from kinetar_server.relay.schedule import schedule
from kinetar_server.streaming import schemas as messages
from kinetar_server.streaming.limits import MAX_UNACKNOWLEDGED_BYTES

_Answer = messages.Ready | messages.Stored | messages.Assessed | messages.Kept | messages.Refusal
_ANSWERS: TypeAdapter[_Answer] = TypeAdapter(messages.ToSender)

_FIRST_CONTACT_S = 5  # A server that has never answered is more likely a mistyped address.
_PATIENCE_S = 600

_SHORTEST_PAUSE_S, _LONGEST_PAUSE_S = 0.1, 2.0


class _BreakError(Exception):
    """Connecting again may help."""


class Relay:
    """One recording on its way to a server, over as many sockets as that takes."""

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
        on_break: Callable[[str], None] = lambda cause: None,
    ) -> None:
        kind.check_samples(task, recording)
        self._departures = schedule(recording, kind.batch_s)
        check_length(
            batches=len(self._departures), samples=sum(map(len, recording.sensors.values()))
        )
        self._link, self._speed, self._on_break = link, speed, on_break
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
        self._bytes_before = [0, *accumulate(len(d.batch.payload) for d in self._departures)]
        self._stored = 0
        self._acknowledged = asyncio.Event()
        self._started_s: float | None = None

    async def run(self) -> Assessment | None:
        """None if unscored. It gives up if refused for good, or after ten fruitless minutes."""
        pause_s, deadline_s = _SHORTEST_PAUSE_S, time.monotonic() + _FIRST_CONTACT_S
        while True:
            before = (self._started_s, self._stored)
            try:
                return await self._connect()
            except _BreakError as error:
                if (self._started_s, self._stored) != before:
                    pause_s, deadline_s = _SHORTEST_PAUSE_S, time.monotonic() + _PATIENCE_S
                    self._on_break(str(error))
                elif time.monotonic() > deadline_s:
                    raise self._unreachable(str(error)) from None
            await asyncio.sleep(pause_s)
            pause_s = min(2 * pause_s, _LONGEST_PAUSE_S)

    async def _connect(self) -> Assessment | None:
        proxy: Literal[True] | None = None if self._link.is_loopback else True
        secure: dict[str, Any] = {"ssl": self._tls} if self._tls else {}
        url = self._link.stream_url
        try:
            async with connect(url, compression=None, proxy=proxy, **secure) as socket:
                return await self._converse(socket)
        except InvalidStatus as error:
            status = error.response.status_code
            passing = status >= HTTPStatus.INTERNAL_SERVER_ERROR
            raise (_BreakError if passing else self._unreachable)(f"HTTP {status}") from None
        except ssl.SSLCertVerificationError:
            raise ServiceError(
                ErrorCode.UNAVAILABLE,
                f"The certificate of {self._link.address} is not trusted: "
                f"for a server with --lan, give --cert DATA/{TRIAL_FILE}.",
            ) from None
        except ConnectionClosed:
            raise _BreakError("the connection was lost") from None
        except ConnectionRefusedError:
            raise _BreakError("the connection was refused") from None
        except (OSError, EOFError, WebSocketException) as error:
            raise _BreakError(str(error) or type(error).__name__) from None

    async def _converse(self, socket: ClientConnection) -> Assessment | None:
        await socket.send(self._hello.model_dump_json())
        answer = await self._receive(socket)
        self._started_s = self._started_s or time.monotonic()
        async with in_background(self._send(socket, self._started_s)):
            while not isinstance(answer, messages.Assessed | messages.Kept):
                answer = await self._receive(socket)
        return answer.assessment if isinstance(answer, messages.Assessed) else None

    async def _receive(self, socket: ClientConnection) -> _Answer:
        try:
            answer = _ANSWERS.validate_json(await socket.recv())
        except ValidationError:
            raise self._unreachable("it speaks another protocol") from None
        match answer:
            case messages.Refusal(retry=True):
                raise _BreakError(answer.message.rstrip("."))
            case messages.Refusal():
                raise ServiceError(answer.code, answer.message)
            case messages.Ready() | messages.Stored():
                self._stored = answer.next_batch
                self._acknowledged.set()
        return answer

    async def _send(self, socket: ClientConnection, started_s: float) -> None:
        """Time goes on during a break, as it does for a phone, and what fell due goes at once."""
        for departure in self._departures[self._stored :]:
            await asyncio.sleep(started_s + departure.due_s / self._speed - time.monotonic())
            sent_bytes = self._bytes_before[departure.batch.number + 1]
            while sent_bytes - self._bytes_before[self._stored] > MAX_UNACKNOWLEDGED_BYTES:
                self._acknowledged.clear()
                await self._acknowledged.wait()
            await socket.send(departure.batch.payload)
        await socket.send(messages.End(batches=len(self._departures)).model_dump_json())

    def _unreachable(self, cause: str) -> ServiceError:
        return ServiceError(
            ErrorCode.UNAVAILABLE,
            f"Cannot stream to {self._link.address} ({cause}): "
            "check the link, and that the server is running.",
        )
