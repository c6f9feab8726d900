"""The set-up of a long-running process: logging, the event loop and signal handling."""

import asyncio
import signal
import sys
from collections.abc import Callable, Coroutine
from contextlib import suppress
from typing import Any

from kinetar_server.core import logs
from kinetar_server.core.garbage_collection import tune_garbage_collector
from kinetar_server.core.settings import Settings

if sys.platform == "win32":
    from asyncio import new_event_loop
else:
    from uvloop import new_event_loop


def run_until_stopped(
    settings: Settings, work: Callable[[asyncio.Event], Coroutine[Any, Any, None]]
) -> None:
    """Set up the process, and run `work` on a new event loop until it returns.

    Args:
        settings: The settings, which give the log format.
        work: The process's main coroutine function. It is given an event that SIGINT and SIGTERM
            set, and should then return.
    """
    logs.configure(settings.log_format)
    tune_garbage_collector(serving=True)
    # Limit to 1 ms how long a database thread can keep the GIL from the event loop.
    sys.setswitchinterval(0.001)

    async def main() -> None:
        stop = asyncio.Event()
        for signal_number in (signal.SIGINT, signal.SIGTERM):
            with suppress(NotImplementedError):  # On Windows, the runner handles Ctrl-C.
                asyncio.get_running_loop().add_signal_handler(signal_number, stop.set)
        await work(stop)

    with asyncio.Runner(loop_factory=new_event_loop) as runner:
        runner.run(main())
