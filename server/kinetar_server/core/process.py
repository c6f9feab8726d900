"""What a long-running command does around its work: logs, the event loop, and signals."""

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
    """`work` gets an event that SIGINT and SIGTERM set."""
    logs.configure(settings.log_format)
    tune_garbage_collector(serving=True)
    sys.setswitchinterval(0.001)  # The store's threads hold the loop up for no longer at a time.

    async def main() -> None:
        stop = asyncio.Event()
        for number in (signal.SIGINT, signal.SIGTERM):
            with suppress(NotImplementedError):  # On Windows, the runner handles Ctrl-C.
                asyncio.get_running_loop().add_signal_handler(number, stop.set)
        await work(stop)

    with asyncio.Runner(loop_factory=new_event_loop) as runner:
        runner.run(main())
