"""The worker's child process, which runs the calls that arrive on stdin and replies on stdout."""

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
from kinetar_server.core.errors import OUT_OF_MEMORY, ErrorCode, ServiceError
from kinetar_server.core.garbage_collection import tune_garbage_collector
from kinetar_server.core.workers import progress

LENGTH_PREFIX = struct.Struct("<Q")


def encode_message(message: object) -> bytes:
    """Return `message` pickled and prefixed with its length.

    Pickle is safe here, because the pipe connects two Kinetar processes and nothing is stored.
    """
    data = pickle.dumps(message, pickle.HIGHEST_PROTOCOL)
    return LENGTH_PREFIX.pack(len(data)) + data


def main() -> None:
    """Import the modules named on the command line, and then run calls until stdin closes."""
    tune_garbage_collector()
    # These signals are meant for the server, which then stops its workers itself.
    for signal_number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(signal_number, signal.SIG_IGN)
    logs.configure(os.environ.get("KINETAR_LOG_FORMAT"))
    requests, replies = _take_over_pipes()

    def send(message: object) -> None:
        replies.write(encode_message(message))
        replies.flush()

    calls: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    threading.Thread(target=_read_calls, args=(requests, calls), daemon=True).start()
    for module in sys.argv[1:]:  # Imports are slow, so they are done before the first call.
        try:
            importlib.import_module(module)
        except Exception as error:
            # The message may be logged, because the process has not yet seen any patient's data.
            send(f"cannot import {module}: {type(error).__name__}: {error}")
            os._exit(1)
    if sys.platform != "win32":
        # Lower the priority, so that live streams come first when the CPU is busy. A higher
        # niceness would starve the analysis.
        os.nice(5)
    progress.senders.append(send)
    send(None)
    while True:
        send(_run_call(calls.get()))


def _take_over_pipes() -> tuple[BinaryIO, BinaryIO]:
    """Move the pipes for calls and replies off stdin and stdout, and return them."""
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # The native libraries of numpy and scipy inspect stdin when they load. On Windows that blocks
    # while another thread reads the same pipe: https://github.com/numpy/numpy/issues/24290
    null_device = os.open(os.devnull, os.O_RDONLY)
    os.dup2(null_device, 0)
    os.close(null_device)
    # Redirect stdout to stderr, so that a library's `print` cannot corrupt the replies.
    os.dup2(2, 1)
    return requests, replies


def _read_calls(pipe: BinaryIO, calls: queue.SimpleQueue[bytes]) -> None:
    """Move calls from `pipe` to the queue `calls`, and exit the process when the pipe closes.

    The pipe closes however the server dies, so the worker ends with it, even during a call.
    """
    while len(header := pipe.read(LENGTH_PREFIX.size)) == LENGTH_PREFIX.size:
        calls.put(pipe.read(*LENGTH_PREFIX.unpack(header)))
    os._exit(0)


def _run_call(call: bytes) -> object:
    """Run the pickled `call`, and return its result or a `ServiceError` for its failure."""
    try:
        return pickle.loads(call)()
    except ServiceError as error:
        return error
    except MemoryError:
        return ServiceError(ErrorCode.ANALYSIS_FAILED, OUT_OF_MEMORY)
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
