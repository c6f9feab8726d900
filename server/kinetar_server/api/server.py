"""The listening HTTP server, and the main function of its process."""

import asyncio
import logging
from collections.abc import AsyncIterator, Callable, Coroutine
from contextlib import asynccontextmanager, suppress
from dataclasses import dataclass
from typing import Any
from urllib.parse import urlsplit

from aiohttp import web
from aiohttp.http import HttpProcessingError

from kinetar.pipeline import live
from kinetar_server.api.application import build_application
from kinetar_server.app.service import Service, open_service
from kinetar_server.core.concurrency import first_completed, in_background
from kinetar_server.core.errors import ErrorCode, ServiceError
from kinetar_server.core.network import addresses, tls
from kinetar_server.core.process import run_until_stopped
from kinetar_server.core.settings import Settings

_SHUTDOWN_GRACE_S = 5

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Server:
    """A running server.

    Attributes:
        service: The services that its handlers use.
        local_url: The URL at which this machine reaches it.
    """

    service: Service
    local_url: str

    @property
    def url(self) -> str:
        """The server's public URL if it has one, or else its local URL."""
        return self.service.settings.url or self.local_url


@asynccontextmanager
async def open_server(settings: Settings) -> AsyncIterator[Server]:
    """Start the service with `settings`, and serve HTTP for the duration of the block.

    Yields:
        The server, once it accepts connections.

    Raises:
        ServiceError: If the port, the TLS settings, the store or NATS cannot be used.
    """
    with addresses.listen(settings.listening_host, settings.port) as listener:
        port = listener.getsockname()[1]
        if (settings.lan or settings.cert) and (settings.url or "").startswith("http:"):
            raise ServiceError(
                ErrorCode.BAD_REQUEST, "This server will speak HTTPS: begin --url with https://."
            )
        settings = _with_lan_defaults(settings, port) if settings.lan else settings
        if settings.key and not settings.cert:
            raise ServiceError(ErrorCode.BAD_REQUEST, "A key needs its certificate: add --cert.")
        context = tls.server_context(settings.cert, settings.key) if settings.cert else None
        async with open_service(settings) as service:
            # The access log is off, because a push URL or a mistyped URL can contain a token.
            runner = web.AppRunner(
                build_application(service), access_log=None, shutdown_timeout=_SHUTDOWN_GRACE_S
            )
            await runner.setup()
            try:
                await web.SockSite(runner, listener, ssl_context=context).start()
                server = Server(service, settings.local_url(port))
                addresses.save_url(settings, server.url)
                yield server
            finally:
                await runner.cleanup()


def run(settings: Settings, companion: Callable[[Server], Coroutine[Any, Any, None]]) -> None:
    """Run the server until the process receives SIGINT or SIGTERM.

    Args:
        settings: The site's settings.
        companion: A coroutine function that is started once the server listens. The server keeps
            running when it returns, and stops if it raises an exception.
    """

    async def run_companion_then_wait(server: Server) -> None:
        await companion(server)
        await asyncio.Event().wait()

    async def main(stop: asyncio.Event) -> None:
        async with open_server(settings) as server, in_background(_warm_up(server.service)):
            log.info("The server has started.")
            await first_completed(stop.wait(), run_companion_then_wait(server))
        log.info("The server has stopped.")

    logging.getLogger("aiohttp.server").addFilter(_is_server_error)
    run_until_stopped(settings, main)


def _with_lan_defaults(settings: Settings, port: int) -> Settings:
    """Return `settings` with a LAN URL and a self-signed certificate, where it has none."""
    url = settings.url or addresses.lan_url(settings, port)
    hosts = [urlsplit(url).hostname or "localhost", "localhost", "127.0.0.1"]
    cert = settings.cert or tls.self_signed_certificate(settings.data, hosts)
    return settings.model_copy(update={"url": url, "cert": cert})


async def _warm_up(service: Service) -> None:
    """Start the workers and warm up live posing, so that the first requests need not wait."""
    # If a worker does not start, its first call tries again and reports the error.
    with suppress(ServiceError):
        if not service.settings.nats_url:
            await service.analysis_worker.start()
        await service.request_worker.start()
    await asyncio.to_thread(live.warm_up)


def _is_server_error(record: logging.LogRecord) -> bool:
    """Return whether to log `record`. Malformed requests are not logged, as anyone can send one."""
    return not (record.exc_info and isinstance(record.exc_info[1], HttpProcessingError))
