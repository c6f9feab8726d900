"""Worker processes as the server, the cluster's workers and the commands all start them."""

from kinetar_server.core.workers.worker import Worker

_PRELOADED_MODULES = (
    "kinetar.tasks.repetition",  # The tasks import their analysis lazily, and this pulls in scipy.
    "kinetar_server.recordings.work",
    "kinetar_server.app.kinds",
)


def new_worker(timeout_s: float) -> Worker:
    """Return a worker that loads the analysis at its start, and gives a call `timeout_s`."""
    return Worker(timeout_s, _PRELOADED_MODULES)
