"""A sender's whole conversation in one request, for phones that cannot open a socket."""

import asyncio
import struct
from collections.abc import Callable, Coroutine, Iterator
from typing import Any

from kinetar_server.core.errors import ErrorCode, ServiceError
from kinetar_server.core.schemas import Model
from kinetar_server.streaming.peer import Peer
from kinetar_server.streaming.schemas import Assessed, Kept

_HEADER = struct.Struct("<?I")  # Whether the message is text, and its length.


async def run_conversation(
    body: bytes, conversation: Callable[[Peer], Coroutine[Any, Any, None]]
) -> Assessed | Kept:
    peer = _PostedPeer(_messages(body), conversation)
    try:
        await peer.conversation
    except asyncio.CancelledError:
        if peer.refusal:
            raise peer.refusal from None
        raise
    assert isinstance(peer.last_word, Assessed | Kept)
    return peer.last_word


class _PostedPeer:
    def __init__(
        self,
        messages: Iterator[str | bytes],
        conversation: Callable[[Peer], Coroutine[Any, Any, None]],
    ) -> None:
        self._messages = messages
        self.last_word: Model | str | bytes | None = None
        self.refusal: ServiceError | None = None
        self.conversation = asyncio.create_task(conversation(self))

    async def receive(self, timeout_s: float | None = None) -> str | bytes:
        await asyncio.sleep(0)  # The whole body is at hand, and would hold the loop.
        if (message := next(self._messages, None)) is not None:
            return message
        if timeout_s is None:  # Nothing more is expected.
            await asyncio.Event().wait()
        raise ServiceError(ErrorCode.BAD_MESSAGE, "The body stops before an `end`: send it whole.")

    def send(self, message: Model | str | bytes) -> None:
        self.last_word = message

    def refuse(self, error: ServiceError) -> None:
        self.refusal = error
        self.conversation.cancel()


def _messages(body: bytes) -> Iterator[str | bytes]:
    start = 0
    while start + _HEADER.size <= len(body):
        is_text, size = _HEADER.unpack_from(body, start)
        start += _HEADER.size + size
        if start <= len(body):
            message = body[start - size : start]
            yield message.decode(errors="replace") if is_text else message
