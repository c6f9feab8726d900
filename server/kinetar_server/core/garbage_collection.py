"""The settings of Python's cycle collector, for every kind of process that Kinetar runs."""

import atexit
import gc

_BATCH_THRESHOLD = 20_000
_SERVING_THRESHOLD = 2000


def tune_garbage_collector(*, serving: bool = False) -> None:
    """Make the cycle collector run less often than by default.

    Args:
        serving: False at the start of a command or a worker process, which imports much and makes
            few cycles. With the default settings, collections during start-up and exit take a
            fifth of a command's time. True once a long-running process has finished importing.
    """
    if serving:
        # Without the freeze, each full collection walks all imported objects and stalls requests.
        gc.collect()
        gc.freeze()
        # This threshold is low enough that the objects of closed sockets do not accumulate.
        gc.set_threshold(_SERVING_THRESHOLD)
    else:
        gc.set_threshold(_BATCH_THRESHOLD)
        atexit.register(gc.freeze)
