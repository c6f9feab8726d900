"""What a handler is given."""

from dataclasses import dataclass
from uuid import UUID

from aiohttp import web

from kinetar_server.accounts.access import Caller, PatientCaller
from kinetar_server.api.sockets import Sockets
from kinetar_server.errors import ErrorCode, ServiceError
from kinetar_server.service import Service
from kinetar_server.store.database import Database


@dataclass(frozen=True)
class Call:
    """A request that has passed its route's access rule."""

    request: web.Request
    service: Service
    sockets: Sockets
    identified: Caller | None

    @property
    def caller(self) -> Caller:
        assert self.identified, "the route's access rule asks for no caller"
        return self.identified

    @property
    def own_patient_id(self) -> int:
        assert isinstance(self.identified, PatientCaller), "the route admits others than patients"
        return self.identified.patient_id

    @property
    def database(self) -> Database:
        return self.service.database

    @property
    def base_url(self) -> str:
        return self.service.settings.url or f"{self.request.scheme}://{self.request.host}"

    @property
    def path_id(self) -> UUID:
        try:
            return UUID(self.request.match_info["id"])
        except ValueError:
            raise ServiceError(ErrorCode.NOT_FOUND, "That is no id: check the address.") from None

    async def read_body(self, limit_bytes: int) -> bytes:
        if (self.request.content_length or 0) > limit_bytes:
            raise web.HTTPRequestEntityTooLarge(limit_bytes)
        return await self.request.clone(client_max_size=limit_bytes).read()
