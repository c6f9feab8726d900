"""What a long-running command does around its work: logs, the event loop, and signals."""

import asyncio
import gc
import signal
import sys
from collections.abc import Callable, Coroutine
from contextlib import suppress
from typing import Any

from kinetar_server import logs
from kinetar_server.settings import Settings

if sys.platform == "win32":
    from asyncio import new_event_loop
else:
    from uvloop import new_event_loop


def run_until_stopped(
    settings: Settings, work: Callable[[asyncio.Event], Coroutine[Any, Any, None]]
) -> None:
    """`work` gets an event that SIGINT and SIGTERM set."""
    logs.configure(settings.log_format)
    gc.collect()
    gc.freeze()  # Or each full collection walks all that was imported, and stalls every request.
    gc.set_threshold(2000)  # Soon enough that ended sockets do not pile up.
    sys.setswitchinterval(0.001)  # The store's threads hold the loop up for no longer at a time.

    async def main() -> None:
        stop = asyncio.Event()
        for number in (signal.SIGINT, signal.SIGTERM):
            with suppress(NotImplementedError):  # On Windows, the runner handles Ctrl-C.
                asyncio.get_running_loop().add_signal_handler(number, stop.set)
        await work(stop)

    with asyncio.Runner(loop_factory=new_event_loop) as runner:
        runner.run(main())
