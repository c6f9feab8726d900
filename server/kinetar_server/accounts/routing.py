"""How a feature declares its routes, and what a handler is given.

These classes lie here and not in the core because every route names who may call it, and what the
audit log records about the call.
"""

from collections.abc import AsyncIterator, Awaitable, Callable
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from http import HTTPStatus
from typing import Any, Concatenate, Generic, ParamSpec, TypedDict, TypeVar, Unpack, get_type_hints
from uuid import UUID

from aiohttp import web
from sqlmodel import Session

from kinetar_server.accounts.access import SESSION_COOKIE, Access, Caller, PatientCaller, UserCaller
from kinetar_server.accounts.services import AccountServices
from kinetar_server.audit import queries as audit
from kinetar_server.audit.enums import Action, Channel
from kinetar_server.core.db.database import Query
from kinetar_server.core.http import downloads
from kinetar_server.core.http.context import RequestContext
from kinetar_server.core.schemas import Model

P = ParamSpec("P")
T = TypeVar("T")
S = TypeVar("S", bound=AccountServices)
S_co = TypeVar("S_co", bound=AccountServices, covariant=True)
S_contra = TypeVar("S_contra", bound=AccountServices, contravariant=True)
Result = Model | web.StreamResponse | None
R = TypeVar("R", bound=Awaitable[Result])


class _AuditFields(TypedDict, total=False):
    patient_id: int | None
    recording: UUID | None
    detail: str | None


@dataclass
class Call(RequestContext[S_co]):
    """A request that has passed its route's access rule.

    The type parameter names the services that the handler uses. The type checker verifies in
    `api/routes.py` that the running server provides them.

    Attributes:
        optional_caller: The caller, or None on a route that needs none.
        reauthorise: Checks the request's credentials again, for a connection that stays open.
        pending_entry: The call's audit entry, until it is stored.
    """

    optional_caller: Caller | None
    reauthorise: Callable[[], Awaitable[Caller | None]]
    pending_entry: audit.NewEntry | None = None

    @property
    def caller(self) -> Caller:
        """The user or patient who is calling."""
        assert self.optional_caller, "the route's access rule asks for no caller"
        return self.optional_caller

    @property
    def user(self) -> UserCaller:
        """The caller, on a route that admits only users."""
        assert isinstance(self.optional_caller, UserCaller), "the route admits others than users"
        return self.optional_caller

    @property
    def own_patient_id(self) -> int:
        """The caller's id, on a route that admits only patients."""
        assert isinstance(self.optional_caller, PatientCaller), (
            "the route admits others than patients"
        )
        return self.optional_caller.patient_id

    @property
    def session_token(self) -> str:
        """The request's session cookie, or an empty string."""
        return self.request.cookies.get(SESSION_COOKIE, "")

    def audit(self, **fields: Unpack[_AuditFields]) -> None:
        """Fill in `fields` of the call's audit entry, if it has one."""
        self.pending_entry = self.pending_entry and replace(self.pending_entry, **fields)

    async def commit(self, change: Query[P, T], /, *args: P.args, **kwargs: P.kwargs) -> T:
        """Store a change and the call's audit entry in one transaction.

        Args:
            change: The query that makes the change.
            *args: Its arguments after the session.
            **kwargs: Its keyword arguments.

        Returns:
            What `change` returns.
        """

        def change_and_audit(session: Session) -> T:
            result = change(session, *args, **kwargs)
            if self.pending_entry:
                audit.add(session, self.pending_entry)
            return result

        result = await self.database.write(change_and_audit)
        entry, self.pending_entry = self.pending_entry, None
        if entry:
            for listener in self.service.after_commit:
                await listener(entry.action)
        return result

    async def flush_audit(self) -> None:
        """Store the audit entry of a call that changes nothing. No data may be sent before this."""
        entry, self.pending_entry = self.pending_entry, None
        if entry is None:
            return
        if not entry.action.is_view:
            await self.database.write(audit.add, entry)
        # Reading first keeps a page that polls from occupying the store's single writer.
        elif not await self.database.read(audit.is_recently_logged, entry):
            await self.database.write(audit.add_view, entry)

    async def send_download(
        self, name: str, content_type: str, chunks: AsyncIterator[bytes]
    ) -> web.StreamResponse:
        """Send `chunks` as a file of `content_type` called `name`, which must need no quoting."""
        return await self.send_stream(downloads.attachment(name, content_type), chunks)

    async def send_stream(
        self, response: web.StreamResponse, chunks: AsyncIterator[bytes]
    ) -> web.StreamResponse:
        """Send `chunks` as the body of `response`, after storing the audit entry."""
        return await downloads.stream_body(self.request, response, chunks, self.flush_audit)


@dataclass(frozen=True)
class Route(Generic[S_contra]):
    """One method and path, with its handler and its rules.

    Attributes:
        method: The HTTP method.
        path: The path, with variable segments in braces.
        access: Who may call the route.
        handler: Takes a `Call`, and then optionally a model in a parameter named `query` or `body`.
            Its name is the OpenAPI operation id, and its annotations give the schemas.
        action: What the audit log records about a user's call, if anything.
        status: The HTTP status of a success. A WebSocket route has 101.
        reads: The model or media type of a body that the handler reads itself.
        form: The model of a multipart form that the handler reads itself.
        writes: The model or media type of a response that the handler makes itself.
        audits_patients: Whether a patient's call is logged too. By default, patients' use of their
            own data is not.
    """

    method: str
    path: str
    access: Access
    handler: Callable[Concatenate[Call[S_contra], ...], Awaitable[Result]]
    action: Action | None = None
    _: KW_ONLY
    status: int = HTTPStatus.OK
    reads: type[Model] | str | None = None
    form: type[Model] | None = None
    writes: type[Model] | str | None = None
    audits_patients: bool = False

    @property
    def name(self) -> str:
        """The OpenAPI operation id."""
        return self.handler.__name__

    @property
    def is_socket(self) -> bool:
        """Whether the route opens a WebSocket."""
        return self.status == HTTPStatus.SWITCHING_PROTOCOLS

    def model(self, name: str) -> type[Model] | None:
        """Return the model that annotates the handler's `query`, `body` or `return`, by `name`."""
        hint = self._hints.get(name)
        return hint if isinstance(hint, type) and issubclass(hint, Model) else None

    def new_audit_entry(self, caller: Caller | None) -> audit.NewEntry | None:
        """Return the audit entry for a call by `caller`, or None if the call is not logged."""
        if self.action and isinstance(caller, UserCaller):
            return audit.NewEntry(self.action, caller.channel, caller.user_id)
        if self.action and isinstance(caller, PatientCaller) and self.audits_patients:
            return audit.NewEntry(self.action, Channel.PATIENT_LINK, patient_id=caller.patient_id)
        return None

    @cached_property
    def _hints(self) -> dict[str, Any]:
        return get_type_hints(self.handler)


class _RouteOptions(TypedDict, total=False):
    status: int
    reads: type[Model] | str
    form: type[Model]
    writes: type[Model] | str
    audits_patients: bool


class Router(Generic[S]):
    """The routes of one feature. They are served only if `api/routes.py` lists the router."""

    def __init__(self) -> None:
        self.routes: list[Route[S]] = []

    def route(
        self,
        method: str,
        path: str,
        access: Access,
        action: Action | None = None,
        **options: Unpack[_RouteOptions],
    ) -> Callable[[Callable[Concatenate[Call[S], P], R]], Callable[Concatenate[Call[S], P], R]]:
        """Return a decorator that adds a handler's route. `Route` describes the parameters."""

        def add(
            handler: Callable[Concatenate[Call[S], P], R],
        ) -> Callable[Concatenate[Call[S], P], R]:
            self.routes.append(Route(method, path, access, handler, action, **options))
            return handler

        return add
