"""The configuration of worker processes, shared by the server, cluster workers and commands."""

from kinetar_server.core.workers.worker import Worker

_PRELOADED_MODULES = (
    "kinetar.tasks.repetition",  # The tasks import their analysis lazily, and this pulls in scipy.
    "kinetar_server.recordings.work",
    "kinetar_server.app.kinds",
)


def new_worker(timeout_s: float) -> Worker:
    """Return a worker that preloads the analysis, and limits each call to `timeout_s` seconds."""
    return Worker(timeout_s, _PRELOADED_MODULES)
