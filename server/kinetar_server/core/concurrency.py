"""Ways to run tasks that never outlive their caller.

`asyncio.TaskGroup` waits for all of its tasks and wraps errors in a group; these do neither.
"""

import asyncio
import logging
from collections.abc import AsyncIterator, Awaitable, Callable, Coroutine
from contextlib import asynccontextmanager, suppress
from typing import Any, TypeVar

from kinetar_server.core.errors import as_service_error

T = TypeVar("T")

log = logging.getLogger(__name__)


async def first_completed(*work: Coroutine[Any, Any, T]) -> T:
    """The outcome of whichever finishes first. The others are cancelled."""
    tasks = [asyncio.create_task(coroutine) for coroutine in work]
    try:
        done, _ = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
        return next(task for task in tasks if task in done).result()
    finally:
        await _cancel(tasks)


@asynccontextmanager
async def in_background(*work: Coroutine[Any, Any, object]) -> AsyncIterator[None]:
    """Runs work, which must handle its own errors, for the length of the block."""
    tasks = [asyncio.create_task(coroutine) for coroutine in work]
    try:
        yield
    finally:
        await _cancel(tasks)


async def _cancel(tasks: list[asyncio.Task[T]]) -> None:
    for task in tasks:
        task.cancel()
    await asyncio.gather(*tasks, return_exceptions=True)


async def run_periodically(
    work: Callable[[], Awaitable[object]],
    every_s: float,
    *,
    on_failure: str,
    wake_up: asyncio.Event | None = None,
) -> None:
    """Now, after each pause, and whenever `wake_up` is set. A failure is only logged."""
    wake_up = wake_up or asyncio.Event()
    while True:
        wake_up.clear()
        try:
            await work()
        except Exception as error:
            log.error("%s %s", on_failure, as_service_error(error))
        with suppress(TimeoutError):
            async with asyncio.timeout(every_s):
                await wake_up.wait()
