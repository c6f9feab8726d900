"""Polling with a time limit."""

import time
from collections.abc import Callable
from typing import TypeVar

T = TypeVar("T")

TIMEOUT_S = 90


def wait_until(probe: Callable[[], T | None]) -> T:
    """Call `probe` until it returns a true value, and return that value."""
    deadline_s = time.monotonic() + TIMEOUT_S
    while not (value := probe()):
        assert time.monotonic() < deadline_s, f"The condition was not met within {TIMEOUT_S} s."
        time.sleep(0.05)
    return value
