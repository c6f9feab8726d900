"""One connection to a NATS server, and the reason why it failed."""

import asyncio
import os
from contextlib import suppress

from nats.aio.client import Client
from nats.errors import Error as NatsError

_TIMEOUT_S = 5


class NatsConnection:
    """One connection to one NATS server. It is never used again after it has failed.

    Attributes:
        client: The NATS client.
    """

    def __init__(self) -> None:
        self.client = Client()
        self._first_error: Exception | None = None
        self._error_before_opening: Exception | None = None

    @property
    def is_healthy(self) -> bool:
        """Whether it is open, and the server has reported no error on it.

        A server that denies a subscription keeps the connection open, but never delivers.
        """
        return self.client.is_connected and self.client.last_error is self._error_before_opening

    @property
    def cause_of_failure(self) -> str:
        """Why it failed, in words that quote neither its URL nor its token."""
        error = self._first_error or self.client.last_error
        if error is None or isinstance(error, TimeoutError):
            return "no answer"
        if isinstance(error, NatsError):
            text = str(error).removeprefix("nats: ").strip("'").lower()
            return "access denied" if "authorization" in text else text
        if isinstance(error, ConnectionError) and error.errno:
            return os.strerror(error.errno).lower()
        return type(error).__name__

    async def open(self, url: str) -> None:
        """Try to connect to `url`. Afterwards, `is_healthy` tells whether that worked."""
        try:
            async with asyncio.timeout(_TIMEOUT_S):
                await self.client.connect(
                    [url],
                    no_echo=True,
                    allow_reconnect=False,
                    max_reconnect_attempts=1,  # The client takes 0 to mean no limit.
                    reconnect_time_wait=0,
                    ping_interval=5,
                    error_cb=self._on_error,
                )
        except Exception as error:  # A peer that is not NATS causes errors of any type.
            self._first_error = self._first_error or error
        else:
            self._first_error, self._error_before_opening = None, self.client.last_error

    async def close(self) -> None:
        """Release the socket. The client may raise any error if it never finished connecting."""
        with suppress(Exception):
            async with asyncio.timeout(_TIMEOUT_S):
                await self.client.close()

    async def _on_error(self, _: Exception) -> None:
        # The client replaces the server's reason by "unexpected EOF" when the socket then closes.
        if self.client.last_error is not self._error_before_opening:
            self._first_error = self._first_error or self.client.last_error
