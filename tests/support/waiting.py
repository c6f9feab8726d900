import time
from collections.abc import Callable
from typing import TypeVar

T = TypeVar("T")

PATIENCE_S = 90


def wait_until(probe: Callable[[], T | None]) -> T:
    """Polls for a true value, and returns it."""
    deadline_s = time.monotonic() + PATIENCE_S
    while not (value := probe()):
        assert time.monotonic() < deadline_s, "waited in vain"
        time.sleep(0.05)
    return value
