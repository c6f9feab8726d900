"""WebSockets: a send that never waits, and a close that cannot hang."""

import asyncio
from collections.abc import Callable, Coroutine
from contextlib import suppress
from math import inf
from time import monotonic
from typing import Any

from aiohttp import WSMsgType, web

from kinetar_server.core.errors import ErrorCode, ServiceError, as_service_error
from kinetar_server.core.schemas import Model
from kinetar_server.core.token_bucket import TokenBucket
from kinetar_server.streaming import metrics
from kinetar_server.streaming.frame_writer import FrameWriter
from kinetar_server.streaming.limits import MAX_MESSAGES_AT_ONCE, MESSAGES_PER_S
from kinetar_server.streaming.peer import Peer
from kinetar_server.streaming.schemas import Refusal

Conversation = Callable[[Peer], Coroutine[Any, Any, None]]

_BEAT_S, _BEATS_TO_PING = 10, 2
_CLOSE_DEADLINE_S = 2
_MAX_UNSENT_BYTES = 2 * 1024 * 1024
_HARD_LIMIT_BYTES = 1024 * 1024  # Above the protocol's limit, so that a near miss gets its code.
_MESSAGES_PER_TURN = 10


class Sockets:
    """All open sockets."""

    def __init__(self, limit: int) -> None:
        self._limit = limit
        self._peers: set[_SocketPeer] = set()

    async def serve(self, request: web.Request, conversation: Conversation) -> web.StreamResponse:
        socket = web.WebSocketResponse(
            autoping=False, compress=False, max_msg_size=_HARD_LIMIT_BYTES
        )
        if not socket.can_prepare(request):
            raise ServiceError(ErrorCode.BAD_REQUEST, "This is a WebSocket: connect with one.")
        if (transport := request.transport) is None:
            raise ConnectionResetError
        await socket.prepare(request)
        peer = _SocketPeer(socket, transport, conversation)
        if len(self._peers) >= self._limit:
            peer.refuse(ServiceError(ErrorCode.BUSY, "The server is full: try again shortly."))
        else:
            self._peers.add(peer)
        try:
            with metrics.OPEN_SOCKETS.track_inprogress():
                await peer.run()
        finally:
            self._peers.discard(peer)
            if transport.get_write_buffer_size():
                transport.abort()  # A plain close would wait for a stalled reader for ever.
        return socket

    def refuse_all(self, error: ServiceError) -> None:
        for peer in self._peers:
            peer.refuse(error)


class _SocketPeer:
    def __init__(
        self,
        socket: web.WebSocketResponse,
        transport: asyncio.Transport,
        conversation: Conversation,
    ) -> None:
        self._socket, self._transport = socket, transport
        self._frames = FrameWriter(transport)
        self._ended = False
        self._received = self._silent_beats = 0
        self._messages = TokenBucket(MESSAGES_PER_S, MAX_MESSAGES_AT_ONCE)
        self._deadline_s = self._alarm_s = inf
        self._alarm: asyncio.TimerHandle | None = None
        self._conversation = asyncio.create_task(self._converse(conversation))

    async def receive(self, timeout_s: float | None = None) -> str | bytes:
        if timeout_s is not None:
            self._deadline_s = monotonic() + timeout_s
            if self._deadline_s < self._alarm_s:
                self._mind_deadline()
        try:
            while True:
                self._received += 1
                if not self._received % _MESSAGES_PER_TURN:
                    await self._take_turn()
                message = await self._socket.receive()
                self._silent_beats = 0
                if message.type is WSMsgType.BINARY or message.type is WSMsgType.TEXT:
                    data: str | bytes = message.data
                    return data
                if message.type is WSMsgType.PING:
                    await self._socket.pong(message.data)
                elif message.type is not WSMsgType.PONG:
                    raise ConnectionResetError
        finally:
            self._deadline_s = inf

    async def _take_turn(self) -> None:
        if not self._messages.take(_MESSAGES_PER_TURN):
            raise ServiceError(
                ErrorCode.RATE_LIMITED,
                f"Over {MESSAGES_PER_S:,} messages came a second: send longer batches.",
            )
        await asyncio.sleep(0)  # Buffered messages come without waiting, and hold the loop.

    def send(self, message: Model | str | bytes) -> None:
        """Write `message` without waiting, and drop the peer if too much remains unsent."""
        if self._ended or self._socket.closed or self._transport.is_closing():
            return
        if isinstance(message, bytes):
            self._frames.send_bytes(message)
        else:
            text = message if isinstance(message, str) else message.model_dump_json()
            self._frames.send_text(text)
        if self._transport.get_write_buffer_size() > _MAX_UNSENT_BYTES:
            self._end()

    def refuse(self, error: ServiceError) -> None:
        if not self._ended:
            metrics.REFUSALS.labels(error.code).inc()
        self.send(Refusal.of(error))
        self._end()

    async def run(self) -> None:
        try:
            while not (await asyncio.wait([self._conversation], timeout=_BEAT_S))[0]:
                self._beat()
            self._end()
            with suppress(TimeoutError):
                async with asyncio.timeout(_CLOSE_DEADLINE_S):
                    await self._socket.close()
        finally:
            self._end()

    def _beat(self) -> None:
        """aiohttp's own heartbeat is rescheduled by every message, at a cost that shows."""
        self._silent_beats += 1
        if self._silent_beats == _BEATS_TO_PING and not self._transport.is_closing():
            self._frames.ping()
        elif self._silent_beats > 2 * _BEATS_TO_PING:
            self._end()

    def _mind_deadline(self) -> None:
        """One timer serves many messages."""
        if self._alarm:
            self._alarm.cancel()
        self._alarm_s = self._deadline_s
        if (left_s := self._deadline_s - monotonic()) <= 0:
            self.refuse(ServiceError(ErrorCode.TIMEOUT, "Nothing came in time: connect to resume."))
        elif left_s < inf:
            self._alarm = asyncio.get_running_loop().call_later(left_s, self._mind_deadline)

    def _end(self) -> None:
        if not self._ended:
            self._ended = True
            self._conversation.cancel()
            if self._alarm:
                self._alarm.cancel()

    async def _converse(self, conversation: Conversation) -> None:
        try:
            await conversation(self)
        except ConnectionError:
            return
        except Exception as error:
            self.refuse(as_service_error(error))
