"""WebSockets: one writer task and one bounded queue each, and a close that cannot hang."""

import asyncio
from collections.abc import Callable, Coroutine
from contextlib import suppress
from typing import Any

from aiohttp import WSMsgType, web

from kinetar_server.errors import ErrorCode, ServiceError, as_service_error
from kinetar_server.streaming.messages import Refusal
from kinetar_server.streaming.peer import Peer
from kinetar_server.wire import Model

Conversation = Callable[[Peer], Coroutine[Any, Any, None]]

_HEARTBEAT_S = 20
_CLOSE_DEADLINE_S = 2
_MAX_QUEUED_MESSAGES = 1000
_HARD_LIMIT_BYTES = 1024 * 1024  # Above the protocol's limit, so that a near miss gets its code.


class Sockets:
    """All open sockets."""

    def __init__(self, limit: int) -> None:
        self._limit = limit
        self._peers: set[_SocketPeer] = set()

    async def serve(self, request: web.Request, conversation: Conversation) -> web.StreamResponse:
        socket = web.WebSocketResponse(
            heartbeat=_HEARTBEAT_S, compress=False, max_msg_size=_HARD_LIMIT_BYTES
        )
        if not socket.can_prepare(request):
            raise ServiceError(ErrorCode.BAD_REQUEST, "This is a WebSocket: connect with one.")
        transport = request.transport
        await socket.prepare(request)
        peer = _SocketPeer(socket, conversation)
        if len(self._peers) >= self._limit:
            peer.refuse(ServiceError(ErrorCode.BUSY, "The server is full: try again shortly."))
        else:
            self._peers.add(peer)
        try:
            await peer.run()
        finally:
            self._peers.discard(peer)
            if transport and transport.get_write_buffer_size():
                transport.abort()  # A plain close would wait for a stalled reader for ever.
        return socket

    def refuse_all(self, error: ServiceError) -> None:
        for peer in self._peers:
            peer.refuse(error)


class _SocketPeer:
    def __init__(self, socket: web.WebSocketResponse, conversation: Conversation) -> None:
        self._socket = socket
        self._outbox: asyncio.Queue[Model | bytes | None] = asyncio.Queue()
        self._ended = False
        self._conversation = asyncio.create_task(self._converse(conversation))

    async def receive(self, timeout_s: float | None = None) -> str | bytes:
        try:
            async with asyncio.timeout(timeout_s):  # aiohttp's own starts anew with every pong.
                message = await self._socket.receive()
        except TimeoutError:
            raise ServiceError(
                ErrorCode.TIMEOUT, f"Nothing came for {timeout_s:g} s: connect again to resume."
            ) from None
        if message.type is WSMsgType.BINARY or message.type is WSMsgType.TEXT:
            data: str | bytes = message.data
            return data
        raise ConnectionResetError

    def send(self, message: Model | bytes) -> None:
        if self._ended:
            return
        self._outbox.put_nowait(message)
        if self._outbox.qsize() >= _MAX_QUEUED_MESSAGES:
            self._end()

    def refuse(self, error: ServiceError) -> None:
        self.send(Refusal.of(error))
        self._end()

    async def run(self) -> None:
        writer = asyncio.create_task(self._write())
        try:
            await asyncio.wait([self._conversation, writer], return_when=asyncio.FIRST_COMPLETED)
            self._end()
            with suppress(TimeoutError):
                async with asyncio.timeout(_CLOSE_DEADLINE_S):
                    await asyncio.wait([self._conversation, writer])
                    await self._socket.close()
        finally:
            self._end()
            writer.cancel()

    def _end(self) -> None:
        if not self._ended:
            self._ended = True
            self._outbox.put_nowait(None)
            self._conversation.cancel()

    async def _converse(self, conversation: Conversation) -> None:
        try:
            await conversation(self)
        except ConnectionError:
            return
        except Exception as error:
            self.send(Refusal.of(as_service_error(error)))

    async def _write(self) -> None:
        with suppress(ConnectionError):
            while (message := await self._outbox.get()) is not None:
                if isinstance(message, bytes):
                    await self._socket.send_bytes(message)
                else:
                    await self._socket.send_str(message.model_dump_json())
