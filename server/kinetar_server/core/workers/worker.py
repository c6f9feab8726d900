"""The server's handle on a worker process.

`ProcessPoolExecutor` is not used because it cannot stop a call that hangs, and its workers outlive
a killed parent.
"""

import asyncio
import logging
import os
import pickle
import signal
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

_BROKEN_PIPE_ERRORS = (asyncio.IncompleteReadError, ConnectionError)
_START_TIMEOUT_S = 120
_EXIT_TIMEOUT_S = 2
# The arrays are small: threads in BLAS would only take cores from the live streams.
_SINGLE_THREAD_ENV = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}

log = logging.getLogger(__name__)


class WorkerLostError(ServiceError):
    """The worker process crashed or hung. The call may not be the cause, so it is worth a retry."""


class Worker:
    """A child process that runs one call at a time, and is replaced if it crashes or hangs.

    Args:
        timeout_s: The time after which a call is given up and its process is killed.
        preload: The modules that a new process imports before it reports that it is ready.
        start_timeout_s: The time after which a process that is not ready is killed.
    """

    def __init__(
        self,
        timeout_s: float,
        preload: Sequence[str] = (),
        start_timeout_s: float = _START_TIMEOUT_S,
    ) -> None:
        self._timeout_s, self._preload = timeout_s, preload
        self._start_timeout_s = start_timeout_s
        self._lock = asyncio.Lock()
        self._process: asyncio.subprocess.Process | None = None
        self._progress: Progress = ignore_progress

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.stop()

    @contextmanager
    def reporting_to(self, progress: Progress) -> Iterator[None]:
        """Pass the worker's progress reports to `progress`, for the duration of the block."""
        self._progress = progress
        try:
            yield
        finally:
            self._progress = ignore_progress

    async def start(self) -> None:
        """Start the process ahead of the first call, and wait until it is ready.

        Raises:
            ServiceError: With `unavailable`, if the process does not start.
        """
        async with self._lock:
            await self._ensure_running()

    async def call(self, function: Callable[P, T], /, *args: P.args, **kwargs: P.kwargs) -> T:
        """Run a function in the worker process, after any earlier calls, and return its result.

        Args:
            function: A module-level function. It, its arguments and its result must be picklable.
            *args: Its arguments.
            **kwargs: Its keyword arguments.

        Raises:
            WorkerLostError: If the process crashes or exceeds its time limit.
            ServiceError: If the process does not start, or in place of whatever `function` raises.
        """
        request = child.encode_message(partial(function, *args, **kwargs))
        async with self._lock:
            process = await self._ensure_running()
            try:
                async with asyncio.timeout(self._timeout_s):
                    reply = await self._exchange(process, request)
            except TimeoutError:
                raise _report_lost_worker(f"did not finish within {self._timeout_s:g} s") from None
            except _BROKEN_PIPE_ERRORS:
                raise _report_lost_worker(f"crashed ({_describe_exit(process)})") from None
        if isinstance(reply, ServiceError):
            raise reply
        return cast(T, reply)

    async def stop(self) -> None:
        """Kill the process if it is running. The next call starts a new one."""
        process, self._process = self._process, None
        if process:
            with suppress(ProcessLookupError):
                process.kill()
            await process.communicate()

    async def _ensure_running(self) -> asyncio.subprocess.Process:
        if self._process and self._process.returncode is None:
            return self._process
        try:
            process = self._process = await asyncio.create_subprocess_exec(
                *(sys.executable, "-P", "-m", child.__name__, *self._preload),
                stdin=asyncio.subprocess.PIPE,
                stdout=asyncio.subprocess.PIPE,
                env=_SINGLE_THREAD_ENV | dict(os.environ),
            )
        except OSError as error:
            raise _report_failed_start(f"cannot run {sys.executable}: {error.strerror}") from None
        try:
            # A new process sends one message without a request: None, or why it cannot work.
            async with asyncio.timeout(self._start_timeout_s):
                cause = await self._exchange(process, b"")
        except TimeoutError:
            cause = f"it was not ready within {self._start_timeout_s:g} s"
        except _BROKEN_PIPE_ERRORS:
            cause = _describe_exit(process)
        if cause is not None:
            await self.stop()
            raise _report_failed_start(str(cause))
        return process

    async def _exchange(self, process: asyncio.subprocess.Process, request: bytes) -> object:
        """Send `request` to `process` and return its reply, passing on any progress reports."""
        assert process.stdin
        assert process.stdout
        try:
            process.stdin.write(request)
            await process.stdin.drain()
            while True:
                (size,) = child.LENGTH_PREFIX.unpack(
                    await process.stdout.readexactly(child.LENGTH_PREFIX.size)
                )
                message = pickle.loads(await process.stdout.readexactly(size))
                if not isinstance(message, Report):
                    return message
                self._progress(message.share, message.stage)
        except _BROKEN_PIPE_ERRORS:
            # The process is ending. Killing it at once would replace its own exit status.
            try:
                with suppress(TimeoutError):
                    await asyncio.wait_for(process.wait(), _EXIT_TIMEOUT_S)
            finally:
                await self.stop()
            raise
        except BaseException:
            # Kill the process, or its late reply would be mistaken for the next call's.
            await self.stop()
            raise


def _describe_exit(process: asyncio.subprocess.Process) -> str:
    status = process.returncode
    if status is not None and status < 0:
        return f"signal {-status}, {signal.strsignal(-status)}"
    return f"exit status {status}"


def _report_failed_start(cause: str) -> ServiceError:
    # The log keeps only a message's first line, and numpy's import errors begin with an empty one.
    log.error("The analysis process did not start (%s).", " ".join(cause.split()))
    return ServiceError(
        ErrorCode.UNAVAILABLE, "The analysis process did not start: see the server's log."
    )


def _report_lost_worker(what_happened: str) -> WorkerLostError:
    log.error("A worker %s.", what_happened)
    return WorkerLostError(
        ErrorCode.ANALYSIS_FAILED, f"The analysis {what_happened}: tell the server's admin."
    )
