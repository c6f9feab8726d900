"""The other end of a socket, as a conversation sees it."""

from typing import Protocol

from kinetar_server.core.errors import ServiceError
from kinetar_server.core.schemas import Model


class Peer(Protocol):
    async def receive(self, timeout_s: float | None = None) -> str | bytes:
        """The next message. Raises `ConnectionError` once the peer has gone."""

    def send(self, message: Model | str | bytes) -> None:
        """Queues a message. It never waits, so no peer can hold up another."""

    def refuse(self, error: ServiceError) -> None:
        """Sends the error and cancels the conversation: not another line of it runs."""
