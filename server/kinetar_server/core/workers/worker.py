"""A worker process, as the server sees it.

`ProcessPoolExecutor` cannot stop a call that hangs, and its workers outlive a killed parent.
"""

import asyncio
import logging
import os
import pickle
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from typing import ParamSpec, Self, TypeVar, cast

from kinetar.progress import Progress, ignore_progress
from kinetar_server.core.errors import ErrorCode, ServiceError
from kinetar_server.core.workers import child
from kinetar_server.core.workers.progress import Report

P = ParamSpec("P")
T = TypeVar("T")

_BROKEN_PIPE = (asyncio.IncompleteReadError, ConnectionError)
# The arrays are small: threads in BLAS would only take cores from the live streams.
_ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}

log = logging.getLogger(__name__)


class WorkerLostError(ServiceError):
    """The process died or hung. The call may be innocent, so it is worth another try."""


class Worker:
    """A child process that runs one call at a time, and is replaced if it crashes or hangs.

    Args:
        timeout_s: The time after which a call is given up and its process is killed.
        preload: The modules that a new process imports before it reports that it is ready.
    """

    def __init__(self, timeout_s: float, preload: Sequence[str] = ()) -> None:
        self._timeout_s, self._preload = timeout_s, preload
        self._turn = asyncio.Lock()
        self._process: asyncio.subprocess.Process | None = None
        self._progress: Progress = ignore_progress

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.stop()

    @contextmanager
    def reporting_to(self, progress: Progress) -> Iterator[None]:
        self._progress = progress
        try:
            yield
        finally:
            self._progress = ignore_progress

    async def start(self) -> None:
        async with self._turn:
            await self._running()

    async def call(self, function: Callable[P, T], /, *args: P.args, **kwargs: P.kwargs) -> T:
        """Whatever `function` raises arrives as a `ServiceError`."""
        request = child.frame(partial(function, *args, **kwargs))
        async with self._turn:
            process = await self._running()
            try:
                async with asyncio.timeout(self._timeout_s):
                    answer = await self._exchange(process, request)
            except TimeoutError:
                raise _lost(f"did not finish within {self._timeout_s:g} s") from None
            except _BROKEN_PIPE:
                raise _lost(f"crashed (exit status {process.returncode})") from None
        if isinstance(answer, ServiceError):
            raise answer
        return cast(T, answer)

    async def stop(self) -> None:
        process, self._process = self._process, None
        if process:
            with suppress(ProcessLookupError):
                process.kill()
            await process.communicate()

    async def _running(self) -> asyncio.subprocess.Process:
        if self._process and self._process.returncode is None:
            return self._process
        try:
            process = self._process = await asyncio.create_subprocess_exec(
                *(sys.executable, "-P", "-m", child.__name__, *self._preload),
                stdin=asyncio.subprocess.PIPE,
                stdout=asyncio.subprocess.PIPE,
                env=_ONE_THREAD | dict(os.environ),
            )
            await self._exchange(process, b"")  # It answers once unasked, when it is ready.
        except (OSError, *_BROKEN_PIPE):
            raise ServiceError(
                ErrorCode.UNAVAILABLE, "The analysis process did not start: see the server's log."
            ) from None
        return process

    async def _exchange(self, process: asyncio.subprocess.Process, request: bytes) -> object:
        assert process.stdin
        assert process.stdout
        try:
            process.stdin.write(request)
            await process.stdin.drain()
            while True:
                (size,) = child.LENGTH.unpack(await process.stdout.readexactly(child.LENGTH.size))
                message = pickle.loads(await process.stdout.readexactly(size))
                if not isinstance(message, Report):
                    return message
                self._progress(message.share, message.stage)
        except BaseException:
            await self.stop()  # Its late answer would be taken for that of the next call.
            raise


def _lost(how: str) -> WorkerLostError:
    log.error("A worker %s.", how)
    return WorkerLostError(
        ErrorCode.ANALYSIS_FAILED, f"The analysis {how}: tell the server's admin."
    )
