"""The streaming protocol over a single HTTP request, for phones that cannot open a WebSocket."""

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
    """Run the protocol on the messages of one request, and return the server's last message.

    Args:
        body: All the sender's messages, each preceded by its type and length.
        conversation: Runs the server's side of the protocol with a peer.

    Raises:
        ServiceError: If the server refuses the sender, or the body has no `end` message.
    """
    peer = _PostedPeer(_split_messages(body), conversation)
    try:
        await peer.conversation
    except asyncio.CancelledError:
        if peer.refusal:
            raise peer.refusal from None
        raise
    assert isinstance(peer.last_sent, Assessed | Kept)
    return peer.last_sent


class _PostedPeer:
    """A `Peer` that reads from a request body, and keeps only the last message sent to it."""

    def __init__(
        self,
        messages: Iterator[str | bytes],
        conversation: Callable[[Peer], Coroutine[Any, Any, None]],
    ) -> None:
        self._messages = messages
        self.last_sent: Model | str | bytes | None = None
        self.refusal: ServiceError | None = None
        self.conversation = asyncio.create_task(conversation(self))

    async def receive(self, timeout_s: float | None = None) -> str | bytes:
        # Yield to the event loop, because reading from a body in memory never waits.
        await asyncio.sleep(0)
        if (message := next(self._messages, None)) is not None:
            return message
        if timeout_s is None:  # After `end` no message is expected, so wait until cancelled.
            await asyncio.Event().wait()
        raise ServiceError(ErrorCode.BAD_MESSAGE, "The body stops before an `end`: send it whole.")

    def send(self, message: Model | str | bytes) -> None:
        self.last_sent = message

    def refuse(self, error: ServiceError) -> None:
        self.refusal = error
        self.conversation.cancel()


def _split_messages(body: bytes) -> Iterator[str | bytes]:
    start = 0
    while start + _HEADER.size <= len(body):
        is_text, size = _HEADER.unpack_from(body, start)
        start += _HEADER.size + size
        if start <= len(body):
            message = body[start - size : start]
            yield message.decode(errors="replace") if is_text else message
