"""Passing news between the server's parts. Any of it may be lost: the store is the truth."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

Listener = Callable[[bytes], None]


class Bus:
    """Within one process, where a message arrives before `publish` returns."""

    def __init__(self) -> None:
        self._listeners: dict[str, tuple[Listener, ...]] = {}

    def publish(self, subject: str, message: bytes = b"") -> None:
        for listener in self._listeners.get(subject, ()):
            listener(message)

    @contextmanager
    def subscribed(self, subject: str, listener: Listener) -> Iterator[None]:
        self._listeners[subject] = (*self._listeners.get(subject, ()), listener)
        try:
            yield
        finally:
            if others := tuple(each for each in self._listeners[subject] if each is not listener):
                self._listeners[subject] = others
            else:
                del self._listeners[subject]
