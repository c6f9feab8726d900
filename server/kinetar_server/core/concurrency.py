"""Helpers for running asyncio tasks that never outlive their caller.

`asyncio.TaskGroup` waits for all of its tasks to finish and wraps errors in an exception group.
These helpers cancel the remaining tasks instead, and do not wrap errors.
"""

import asyncio
import logging
from collections.abc import AsyncIterator, Awaitable, Callable, Coroutine
from contextlib import asynccontextmanager, suppress
from typing import Any, TypeVar

from kinetar_server.core.errors import as_service_error

T = TypeVar("T")

log = logging.getLogger(__name__)


async def first_completed(*coroutines: Coroutine[Any, Any, T]) -> T:
    """Run `coroutines` concurrently until one finishes, and cancel the others.

    Returns:
        The result of the first one to finish. If it raised an exception, that is raised instead.
    """
    tasks = [asyncio.create_task(coroutine) for coroutine in coroutines]
    try:
        done, _ = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
        return next(task for task in tasks if task in done).result()
    finally:
        await _cancel_and_wait(tasks)


@asynccontextmanager
async def in_background(*coroutines: Coroutine[Any, Any, object]) -> AsyncIterator[None]:
    """Run `coroutines` as tasks for the duration of the block, and then cancel them.

    Their exceptions are discarded, so each coroutine must handle its own errors.
    """
    tasks = [asyncio.create_task(coroutine) for coroutine in coroutines]
    try:
        yield
    finally:
        await _cancel_and_wait(tasks)


async def _cancel_and_wait(tasks: list[asyncio.Task[T]]) -> None:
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
    """Run `work` at once and then repeatedly, until cancelled. A failed run is only logged.

    Args:
        work: The coroutine function to run.
        every_s: The pause between runs, in seconds.
        on_failure: The sentence that precedes the error in the log.
        wake_up: An event that, when set, ends the current pause early.
    """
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
