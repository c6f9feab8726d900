"""Python's cycle collector, for processes that import much and make few cycles."""

import atexit
import gc


def collect_seldom() -> None:
    """By default it takes a fifth of a command's time, in starting and in ending."""
    gc.set_threshold(20_000)
    atexit.register(gc.freeze)
