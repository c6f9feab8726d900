"""Analyses that go wrong in a real worker, for recordings of the left side only."""

import os
import signal
import time

from kinetar import Side
from kinetar_server.jobs.work import assess_stored


def _on_the_left(stored, fault):
    return fault() if stored.side is Side.LEFT else assess_stored(stored, None)


def crash(stored):
    return _on_the_left(stored, lambda: os.kill(os.getpid(), signal.SIGKILL))


def raise_error(stored):
    return _on_the_left(stored, lambda: 1 / 0)


def announce_and_hang():
    print("hanging", flush=True)
    time.sleep(600)
