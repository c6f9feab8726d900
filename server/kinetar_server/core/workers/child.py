"""The worker process: runs the calls that arrive on stdin, and answers on stdout."""

import importlib
import logging
import os
import pickle
import queue
import signal
import struct
import sys
import threading
from typing import BinaryIO

from kinetar.errors import InputError
from kinetar_server.core import logs
from kinetar_server.core.errors import ErrorCode, ServiceError
from kinetar_server.core.garbage_collection import tune_garbage_collector
from kinetar_server.core.workers import progress

LENGTH = struct.Struct("<Q")


def frame(message: object) -> bytes:
    """Pickle is safe here: the pipe joins two of our own processes, and nothing is kept."""
    data = pickle.dumps(message, pickle.HIGHEST_PROTOCOL)
    return LENGTH.pack(len(data)) + data


def main() -> None:
    tune_garbage_collector()
    for number in (signal.SIGINT, signal.SIGTERM):  # They are for the server, which then ends us.
        signal.signal(number, signal.SIG_IGN)
    logs.configure(os.environ.get("KINETAR_LOG_FORMAT"))
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # A library's stray print must not land among the answers.
    calls: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    threading.Thread(target=_read_calls, args=(os.fdopen(0, "rb"), calls), daemon=True).start()
    for module in sys.argv[1:]:  # Imports are slow, so they are done before the first call.
        importlib.import_module(module)
    if sys.platform != "win32":
        os.nice(5)  # Where cores are short, live streams go first. More would starve the scores.

    def send(message: object) -> None:
        answers.write(frame(message))
        answers.flush()

    progress.outlets.append(send)
    send(None)
    while True:
        send(_run(calls.get()))


def _read_calls(pipe: BinaryIO, calls: queue.SimpleQueue[bytes]) -> None:
    """The pipe closes however the server dies, and that ends the worker even in mid-call."""
    while len(header := pipe.read(LENGTH.size)) == LENGTH.size:
        calls.put(pipe.read(*LENGTH.unpack(header)))
    os._exit(0)


def _run(call: bytes) -> object:
    try:
        return pickle.loads(call)()
    except ServiceError as error:
        return error
    except InputError as error:
        return ServiceError(ErrorCode.UNUSABLE_INPUT, str(error))
    except Exception as error:
        logging.getLogger("kinetar_server.core.workers.child").exception(
            "The analysis met a fault."
        )
        return ServiceError(
            ErrorCode.ANALYSIS_FAILED,
            f"The analysis met a fault ({type(error).__name__}): see the server's log.",
        )


if __name__ == "__main__":
    main()
