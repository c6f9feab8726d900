"""WebSocket connections on which sending never waits and closing never hangs."""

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
from kinetar_server.streaming.limits import MESSAGE_BURST, MESSAGES_PER_S
from kinetar_server.streaming.peer import Peer
from kinetar_server.streaming.schemas import Refusal

Conversation = Callable[[Peer], Coroutine[Any, Any, None]]

_HEARTBEAT_INTERVAL_S, _HEARTBEATS_BEFORE_PING = 10, 2
_CLOSE_DEADLINE_S = 2
_MAX_UNSENT_BYTES = 2 * 1024 * 1024
# This exceeds the protocol's limit, so that a message that is slightly too large gets the
# protocol's error code instead of being dropped by aiohttp.
_HARD_LIMIT_BYTES = 1024 * 1024
_MESSAGES_PER_YIELD = 10


class Sockets:
    """The open WebSockets of this node, of which there may be up to `limit`."""

    def __init__(self, limit: int) -> None:
        self._limit = limit
        self._peers: set[_SocketPeer] = set()

    async def serve(self, request: web.Request, conversation: Conversation) -> web.StreamResponse:
        """Upgrade a request to a WebSocket, run a conversation on it, and close it.

        If the node already has its limit of sockets, the peer is refused with `busy`.

        Args:
            request: The HTTP request.
            conversation: Serves the peer. An error that it raises is sent to the peer.

        Raises:
            ServiceError: With `bad-request`, if the request is not a WebSocket handshake.
        """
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
                transport.abort()  # A normal close would wait forever for a stalled reader.
        return socket

    def refuse_all(self, error: ServiceError) -> None:
        """Send `error` on every open socket, and close it."""
        for peer in self._peers:
            peer.refuse(error)


class _SocketPeer:
    """A `Peer` on a WebSocket, with a rate limit, a receive timeout and a heartbeat."""

    def __init__(
        self,
        socket: web.WebSocketResponse,
        transport: asyncio.Transport,
        conversation: Conversation,
    ) -> None:
        self._socket, self._transport = socket, transport
        self._frames = FrameWriter(transport)
        self._ended = False
        self._received = self._silent_heartbeats = 0
        self._message_bucket = TokenBucket(MESSAGES_PER_S, MESSAGE_BURST)
        self._deadline_s = self._timer_due_s = inf
        self._timer: asyncio.TimerHandle | None = None
        self._conversation = asyncio.create_task(self._run_conversation(conversation))

    async def receive(self, timeout_s: float | None = None) -> str | bytes:
        if timeout_s is not None:
            self._deadline_s = monotonic() + timeout_s
            if self._deadline_s < self._timer_due_s:
                self._check_deadline()
        try:
            while True:
                self._received += 1
                if not self._received % _MESSAGES_PER_YIELD:
                    await self._throttle()
                message = await self._socket.receive()
                self._silent_heartbeats = 0
                if message.type is WSMsgType.BINARY or message.type is WSMsgType.TEXT:
                    data: str | bytes = message.data
                    return data
                if message.type is WSMsgType.PING:
                    await self._socket.pong(message.data)
                elif message.type is not WSMsgType.PONG:
                    raise ConnectionResetError
        finally:
            self._deadline_s = inf

    async def _throttle(self) -> None:
        """Enforce the message rate limit, and let other tasks run."""
        if not self._message_bucket.take(_MESSAGES_PER_YIELD):
            raise ServiceError(
                ErrorCode.RATE_LIMITED,
                f"Over {MESSAGES_PER_S:,} messages came a second: send longer batches.",
            )
        # Reading buffered messages never waits, so it would otherwise block the event loop.
        await asyncio.sleep(0)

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
        """Wait for the conversation to end, and then close the socket."""
        try:
            while not (await asyncio.wait([self._conversation], timeout=_HEARTBEAT_INTERVAL_S))[0]:
                self._heartbeat()
            self._end()
            with suppress(TimeoutError):
                async with asyncio.timeout(_CLOSE_DEADLINE_S):
                    await self._socket.close()
        finally:
            self._end()

    def _heartbeat(self) -> None:
        """Ping a silent peer, and disconnect it if it stays silent.

        aiohttp's own heartbeat is not used, because it reschedules a timer for every message, which
        takes measurable CPU time.
        """
        self._silent_heartbeats += 1
        if self._silent_heartbeats == _HEARTBEATS_BEFORE_PING and not self._transport.is_closing():
            self._frames.ping()
        elif self._silent_heartbeats > 2 * _HEARTBEATS_BEFORE_PING:
            self._end()

    def _check_deadline(self) -> None:
        """Refuse the peer if its deadline has passed, or else set the timer for the deadline.

        A later deadline does not reset the timer, so one timer serves many messages.
        """
        if self._timer:
            self._timer.cancel()
        self._timer_due_s = self._deadline_s
        if (remaining_s := self._deadline_s - monotonic()) <= 0:
            self.refuse(ServiceError(ErrorCode.TIMEOUT, "Nothing came in time: connect to resume."))
        elif remaining_s < inf:
            self._timer = asyncio.get_running_loop().call_later(remaining_s, self._check_deadline)

    def _end(self) -> None:
        if not self._ended:
            self._ended = True
            self._conversation.cancel()
            if self._timer:
                self._timer.cancel()

    async def _run_conversation(self, conversation: Conversation) -> None:
        try:
            await conversation(self)
        except ConnectionError:
            return
        except Exception as error:
            self.refuse(as_service_error(error))
