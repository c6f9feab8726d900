"""The checks before a handler runs, and the headers on whatever leaves."""

from aiohttp import hdrs, web

from kinetar_server.accounts import links, users
from kinetar_server.accounts.access import Access, Caller
from kinetar_server.errors import ErrorCode, ServiceError
from kinetar_server.store.database import Database
from kinetar_server.store.tables import PatientTokenKind

SESSION_COOKIE = "kinetar_session"

_SECURITY_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'self'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'; "
        "object-src 'none'"
    ),
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


def check_origin(request: web.Request, site_url: str | None) -> None:
    """Browsers name the page behind every write and socket. Scripts send no Origin."""
    origin = request.headers.get(hdrs.ORIGIN)
    if origin not in (None, site_url, f"{request.scheme}://{request.host}"):
        raise ServiceError(
            ErrorCode.BAD_ORIGIN,
            "This request came from another site's page. Behind a proxy, set KINETAR_URL.",
        )


async def authorise(request: web.Request, access: Access, database: Database) -> Caller | None:
    if not access.needs_caller:
        return None
    caller = await _identify(request, access, database)
    if not access.admits(caller):
        raise ServiceError(ErrorCode.FORBIDDEN, "Your role does not allow this: ask an admin.")
    return caller


async def add_headers(_: web.Request, response: web.StreamResponse) -> None:
    response.headers.update(_SECURITY_HEADERS)
    response.headers.setdefault(hdrs.CACHE_CONTROL, "no-store")
    response.headers[hdrs.SERVER] = "Kinetar"


async def _identify(request: web.Request, access: Access, database: Database) -> Caller:
    scheme, _, token = request.headers.get(hdrs.AUTHORIZATION, "").partition(" ")
    caller: Caller | None
    cause = links.UNKNOWN
    if access is Access.PUSHER:
        token = request.match_info["token"]
        caller = await database.read(links.identify, token, PatientTokenKind.PUSH)
    elif scheme.lower() == "bearer":
        caller = await database.read(links.identify, token.strip())
    else:
        caller = await database.read(users.identify, request.cookies.get(SESSION_COOKIE, ""))
        cause = "You are not signed in: sign in first."
    if caller is None:
        raise ServiceError(ErrorCode.UNAUTHORIZED, cause)
    return caller
