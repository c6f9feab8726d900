"""Analyses that go wrong in a real worker, for recordings of the left side only."""

import os
import signal
import time

from kinetar import Side
from kinetar_server.recordings.kinds import RecordingKinds, ScoredTaskKind
from kinetar_server.recordings.work import assess_stored


def _on_the_left(stored, fault):
    return fault() if stored.side is Side.LEFT else assess_stored(stored, None)


def crash(stored):
    return _on_the_left(stored, lambda: os.kill(os.getpid(), signal.SIGKILL))


def raise_error(stored):
    return _on_the_left(stored, lambda: 1 / 0)


class _FaultyKind(ScoredTaskKind):
    def __init__(self, analyse):
        self._analyse = analyse

    def analyse(self, stored, rules):
        return self._analyse(stored)


def job_runner(database, worker, bus, analyse):
    """Return a job runner that analyses every recording with `analyse`."""
    # Imported here, because the worker imports this module too and needs no database.
    from kinetar_server.app.hooks import RECORDING_HOOKS
    from kinetar_server.recordings.job_runner import JobRunner

    kinds = RecordingKinds({}, _FaultyKind(analyse))
    return JobRunner(database, worker, bus, kinds, RECORDING_HOOKS, None)


def announce_and_hang():
    print("hanging", flush=True)
    time.sleep(600)
