"""What a handler is given."""

from contextlib import suppress
from dataclasses import dataclass, replace
from ipaddress import ip_address, ip_network
from typing import ParamSpec, TypeVar
from uuid import UUID

from aiohttp import hdrs, web
from sqlmodel import Session

from kinetar_server.accounts.access import Caller, PatientCaller, UserCaller
from kinetar_server.api.guards import SESSION_COOKIE
from kinetar_server.api.sockets import Sockets
from kinetar_server.errors import ErrorCode, ServiceError
from kinetar_server.service import Service
from kinetar_server.store import audit, patients, recordings
from kinetar_server.store.database import Database, Query
from kinetar_server.store.tables import PatientRow, RecordingRow
from kinetar_server.vocabulary import Action, Channel

P = ParamSpec("P")
T = TypeVar("T")


@dataclass
class Call:
    """A request that has passed its route's access rule. It gathers its own audit entry."""

    request: web.Request
    service: Service
    sockets: Sockets
    identified: Caller | None
    unlogged: audit.Entry | None = None

    def begin_entry(self, action: Action) -> None:
        if isinstance(self.caller, UserCaller):
            self.unlogged = audit.Entry(action, self.caller.channel, self.caller.user_id)
        elif action is Action.RECORDED_CONSENT:  # Patients' use of their own data is not logged.
            self.unlogged = audit.Entry(action, Channel.PATIENT_LINK, None, self.own_patient_id)

    def note(self, **about: int | UUID | str | None) -> None:
        """Fills in fields of the audit entry."""
        self.unlogged = self.unlogged and replace(self.unlogged, **about)  # type: ignore[arg-type]

    async def commit(self, change: Query[P, T], /, *args: P.args, **kwargs: P.kwargs) -> T:
        """A change and its audit entry are stored together or not at all."""

        def logged(session: Session) -> T:
            result = change(session, *args, **kwargs)
            if self.unlogged:
                audit.add(session, self.unlogged)
            return result

        result = await self.database.write(logged)
        if self.unlogged and self.unlogged.action.may_end_access:
            self.service.revocations.announce()
        if self.unlogged and self.unlogged.action.may_drop_videos:
            await self.service.videos.sweep()
        self.unlogged = None
        return result

    async def log(self) -> None:
        """Stores the entry of a call that changes nothing. No data leaves before this."""
        entry, self.unlogged = self.unlogged, None
        if entry and not entry.action.is_a_look:
            await self.database.write(audit.add, entry)
        elif entry and not await self.database.read(audit.is_noted, entry):  # Spares the writer.
            await self.database.write(audit.add_look, entry)

    async def patient(self, code: str | None = None) -> PatientRow:
        """The one in the path, or of this code, if the caller may see them."""
        code = code or self.request.match_info["code"]
        row = await self.database.read(patients.require, code, self.caller)
        self.note(patient_id=row.id)
        return row

    async def note_filter(self, code: str | None) -> None:
        if code and (row := await self.database.read(patients.find, code, self.caller)):
            self.note(patient_id=row.id)

    async def recording(self) -> RecordingRow:
        """The one in the path, if the caller may see it."""
        row = await self.database.read(recordings.find, self.caller, self.path_id)
        self.note(patient_id=row.patient_id, recording=row.uuid)
        return row

    @property
    def caller(self) -> Caller:
        assert self.identified, "the route's access rule asks for no caller"
        return self.identified

    @property
    def user(self) -> UserCaller:
        assert isinstance(self.identified, UserCaller), "the route admits others than users"
        return self.identified

    @property
    def own_patient_id(self) -> int:
        assert isinstance(self.identified, PatientCaller), "the route admits others than patients"
        return self.identified.patient_id

    @property
    def own_session(self) -> str:
        return self.request.cookies.get(SESSION_COOKIE, "")

    @property
    def address(self) -> str:
        """The client's. Only the site's own proxy is believed, and only in what it added."""
        peer, proxy = self.request.remote or "", self.service.settings.proxy
        forwarded = ",".join(self.request.headers.getall(hdrs.X_FORWARDED_FOR, ()))
        with suppress(ValueError):
            if proxy and ip_address(peer) in ip_network(proxy):
                return str(ip_address(forwarded.rpartition(",")[2].strip()))
        return peer

    @property
    def database(self) -> Database:
        return self.service.database

    @property
    def base_url(self) -> str:
        return self.service.settings.url or f"{self.request.scheme}://{self.request.host}"

    @property
    def path_id(self) -> UUID:
        return self.id_in_path("id")

    def id_in_path(self, name: str) -> UUID:
        try:
            return UUID(self.request.match_info[name])
        except ValueError:
            raise ServiceError(ErrorCode.NOT_FOUND, "That is no id: check the address.") from None

    async def read_body(self, limit_bytes: int) -> bytes:
        if (self.request.content_length or 0) > limit_bytes:
            raise web.HTTPRequestEntityTooLarge(limit_bytes)
        return await self.request.clone(client_max_size=limit_bytes).read()
