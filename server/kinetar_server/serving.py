"""The service behind a listening socket, and the process around it."""

import asyncio
import logging
import os
import signal
from collections.abc import AsyncIterator, Callable, Coroutine
from contextlib import asynccontextmanager, suppress
from dataclasses import dataclass
from typing import Any

from aiohttp import web
from aiohttp.http import HttpProcessingError

from kinetar_server.api.app import build_app
from kinetar_server.concurrency import first_of, in_background
from kinetar_server.errors import ErrorCode, ServiceError
from kinetar_server.service import Service, open_service
from kinetar_server.settings import Settings

_SHUTDOWN_GRACE_S = 5


@dataclass(frozen=True)
class Server:
    service: Service
    local_url: str

    @property
    def url(self) -> str:
        return self.service.settings.url or self.local_url


@asynccontextmanager
async def open_server(settings: Settings) -> AsyncIterator[Server]:
    async with open_service(settings) as service:
        # No access log: a mistyped address may hold a token.
        runner = web.AppRunner(
            build_app(service), access_log=None, shutdown_timeout=_SHUTDOWN_GRACE_S
        )
        await runner.setup()
        try:
            yield Server(service, settings.local_url(await _listen(runner, settings)))
        finally:
            await runner.cleanup()


def run(settings: Settings, companion: Callable[[Server], Coroutine[Any, Any, None]]) -> None:
    """Serves until SIGINT or SIGTERM. `companion` starts once the server listens."""
    _configure_logging()

    async def accompany(server: Server) -> None:
        await companion(server)
        await asyncio.Event().wait()

    async def main() -> None:
        stop = _on_stop_signal()
        async with open_server(settings) as server, in_background(_warm_up(server.service)):
            await first_of(stop.wait(), accompany(server))

    asyncio.run(main())


async def _listen(runner: web.AppRunner, settings: Settings) -> int:
    try:
        await web.TCPSite(runner, settings.host, settings.port).start()
    except (OSError, UnicodeError) as error:
        number = getattr(error, "errno", None) or 0
        cause = os.strerror(number) if number > 0 else "Unknown host"
        raise ServiceError(
            ErrorCode.UNAVAILABLE,
            f"Cannot listen on {settings.host}:{settings.port} ({cause}): "
            "choose another port or host.",
        ) from None
    return int(runner.addresses[0][1])


async def _warm_up(service: Service) -> None:
    with suppress(ServiceError):  # The first call will try again, and report it.
        await service.queue_worker.start()
        await service.request_worker.start()


def _on_stop_signal() -> asyncio.Event:
    stop = asyncio.Event()
    loop = asyncio.get_running_loop()
    for number in (signal.SIGINT, signal.SIGTERM):
        with suppress(NotImplementedError):  # On Windows, `asyncio.run` handles Ctrl-C.
            loop.add_signal_handler(number, stop.set)
    return stop


def _configure_logging() -> None:
    logging.basicConfig(format="%(asctime)s %(levelname)s %(message)s")
    logging.getLogger("kinetar_server").setLevel(logging.INFO)
    logging.getLogger("aiohttp.server").addFilter(_quotes_no_request)


def _quotes_no_request(record: logging.LogRecord) -> bool:
    """aiohttp logs the line at fault in a malformed request, be it a cookie or a token."""
    return not (record.exc_info and isinstance(record.exc_info[1], HttpProcessingError))
