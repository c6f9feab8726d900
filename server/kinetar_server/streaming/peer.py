"""The interface between the protocol's handlers and a transport, either a WebSocket or HTTP."""

from typing import Protocol

from kinetar_server.core.errors import ServiceError
from kinetar_server.core.schemas import Model


class Peer(Protocol):
    """A connected sender or viewer. The coroutine that serves it is called its conversation."""

    async def receive(self, timeout_s: float | None = None) -> str | bytes:
        """Return the peer's next message, waiting for up to `timeout_s` seconds if that is given.

        Raises:
            ConnectionError: If the peer has disconnected.
        """

    def send(self, message: Model | str | bytes) -> None:
        """Queue `message` for the peer. This never waits, so a slow peer delays no other."""

    def refuse(self, error: ServiceError) -> None:
        """Send `error` and cancel the conversation, which then handles no further message."""
