"""The services and request helpers that the core gives to every handler."""

from contextlib import suppress
from dataclasses import dataclass
from ipaddress import ip_address, ip_network
from typing import Generic, TypeVar
from uuid import UUID

from aiohttp import hdrs, web

from kinetar_server.core.bus import Bus
from kinetar_server.core.db.database import Database
from kinetar_server.core.errors import ErrorCode, ServiceError
from kinetar_server.core.settings import Settings
from kinetar_server.core.workers.worker import Worker


@dataclass(frozen=True, kw_only=True)
class CoreServices:
    """The long-lived objects that any handler may use.

    A feature that needs more declares a subclass in its `services.py`.

    Attributes:
        settings: The site's settings.
        database: The open store.
        bus: The message bus, which spans all nodes of a cluster.
        request_worker: The process for short work that a request waits for, such as reading an
            upload or posing a replay. It keeps such work from waiting behind the analysis queue.
        slow_worker: The process for work that takes minutes. It starts on its first use.
    """

    settings: Settings
    database: Database
    bus: Bus
    request_worker: Worker
    slow_worker: Worker


S_co = TypeVar("S_co", bound=CoreServices, covariant=True)


@dataclass
class RequestContext(Generic[S_co]):
    """One HTTP request, together with the services that its handler needs."""

    request: web.Request
    service: S_co

    @property
    def database(self) -> Database:
        """The open store."""
        return self.service.database

    @property
    def base_url(self) -> str:
        """The server's public address, for links."""
        return self.service.settings.url or f"{self.request.scheme}://{self.request.host}"

    @property
    def client_address(self) -> str:
        """The client's IP address.

        Of `X-Forwarded-For`, only the entry that the site's own proxy has appended is trusted.
        """
        peer, proxy = self.request.remote or "", self.service.settings.proxy
        forwarded = ",".join(self.request.headers.getall(hdrs.X_FORWARDED_FOR, ()))
        with suppress(ValueError):
            if proxy and ip_address(peer) in ip_network(proxy):
                return str(ip_address(forwarded.rpartition(",")[2].strip()))
        return peer

    @property
    def path_id(self) -> UUID:
        """The UUID in the path's `{id}` segment."""
        return self.id_in_path("id")

    def id_in_path(self, name: str) -> UUID:
        """Return the UUID in the path segment called `name`.

        Raises:
            ServiceError: With `not-found`, if the segment is not a UUID.
        """
        try:
            return UUID(self.request.match_info[name])
        except ValueError:
            raise ServiceError(ErrorCode.NOT_FOUND, "That is no id: check the address.") from None

    async def read_body(self, limit_bytes: int) -> bytes:
        """Return the request's body.

        Raises:
            web.HTTPRequestEntityTooLarge: If the body is longer than `limit_bytes`.
        """
        if (self.request.content_length or 0) > limit_bytes:
            raise web.HTTPRequestEntityTooLarge(limit_bytes, self.request.content_length or 0)
        return await self.request.clone(client_max_size=limit_bytes).read()
