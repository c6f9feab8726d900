"""A publish-subscribe bus for notifications between the server's components.

Any message may be lost, so the store is the source of truth.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

Listener = Callable[[bytes], None]


class Bus:
    """A bus within one process, on which a message is delivered before `publish` returns."""

    def __init__(self) -> None:
        self._listeners: dict[str, tuple[Listener, ...]] = {}

    @property
    def is_connected(self) -> bool:
        """Whether messages reach all of the site's processes, as they always do if there is one."""
        return True

    def publish(self, subject: str, message: bytes = b"") -> None:
        """Call every listener of `subject` with `message`."""
        for listener in self._listeners.get(subject, ()):
            listener(message)

    @contextmanager
    def subscribed(self, subject: str, listener: Listener) -> Iterator[None]:
        """Call `listener` with each message on `subject`, for the duration of the block."""
        self._listeners[subject] = (*self._listeners.get(subject, ()), listener)
        try:
            yield
        finally:
            if others := tuple(each for each in self._listeners[subject] if each is not listener):
                self._listeners[subject] = others
            else:
                del self._listeners[subject]
