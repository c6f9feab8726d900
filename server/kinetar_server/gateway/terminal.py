"""The dialogue with the person at the computer. Standard output is left to the results."""

import asyncio
import os
import sys
import threading
from contextlib import suppress


class Terminal:
    """Writes lines to standard error, and waits for lines on standard input."""

    def __init__(self) -> None:
        self._answer: asyncio.Future[str | None] | None = None
        self._is_reading = self._has_ended = False

    def say(self, line: str) -> None:
        """Show `line`. A terminal that has gone away must not end a recording."""
        with suppress(OSError):
            print(line, file=sys.stderr, flush=True)

    async def next_line(self) -> str | None:
        """Wait for Enter, and return what was typed, or None if there is no input any more.

        A line that comes while nobody waits is dropped, so that a double press does nothing.
        """
        if self._has_ended:
            return None
        loop = asyncio.get_running_loop()
        self._answer = loop.create_future()
        if not self._is_reading:
            self._is_reading = True
            threading.Thread(target=self._read, args=(loop,), daemon=True).start()
        return await self._answer

    def _read(self, loop: asyncio.AbstractEventLoop) -> None:
        # A thread that blocks in `sys.stdin` holds a lock that the interpreter needs to exit.
        with suppress(RuntimeError):  # The loop has closed.
            with suppress(OSError):
                while typed := os.read(0, 1024):
                    loop.call_soon_threadsafe(self._deliver, typed.decode(errors="replace").strip())
            loop.call_soon_threadsafe(self._deliver, None)

    def _deliver(self, line: str | None) -> None:
        self._has_ended = line is None
        if self._answer and not self._answer.done():
            self._answer.set_result(line)
