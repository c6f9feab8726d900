"""The checks before a handler runs, and the headers on whatever leaves."""

from hmac import compare_digest

from aiohttp import hdrs, web
from pydantic import SecretStr

from kinetar_server.accounts import links, user_tokens
from kinetar_server.accounts.access import Access, Caller
from kinetar_server.errors import ErrorCode, ServiceError
from kinetar_server.store.database import Database
from kinetar_server.store.tables import PatientTokenKind, UserTokenKind

SESSION_COOKIE = "kinetar_session"

_SECURITY_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'self'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'; "
        "object-src 'none'; media-src 'self' blob:"
    ),
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


def check_origin(request: web.Request, site_url: str | None) -> None:
    """Browsers name the page behind every write and socket. Scripts send no Origin."""
    origin = request.headers.get(hdrs.ORIGIN)
    is_own = origin in (None, site_url, f"{request.scheme}://{request.host}")
    if not is_own or request.headers.get("Sec-Fetch-Site") in ("cross-site", "same-site"):
        raise ServiceError(
            ErrorCode.BAD_ORIGIN,
            "This request came from another site's page. Behind a proxy, set KINETAR_URL.",
        )


def check_monitor(request: web.Request, token: SecretStr | None) -> None:
    scheme, _, given = request.headers.get(hdrs.AUTHORIZATION, "").partition(" ")
    bears_it = token and compare_digest(
        given.strip().encode(errors="replace"), token.get_secret_value().encode()
    )
    if scheme.lower() != "bearer" or not bears_it:
        raise ServiceError(
            ErrorCode.UNAUTHORIZED, "Send the server's KINETAR_METRICS_TOKEN as a bearer token."
        )


async def authorise(request: web.Request, access: Access, database: Database) -> Caller | None:
    if not access.needs_caller:
        return None
    caller = await _identify(request, access, database)
    if refusal := access.refusal(caller):
        raise ServiceError(ErrorCode.FORBIDDEN, refusal)
    return caller


async def add_headers(_: web.Request, response: web.StreamResponse) -> None:
    response.headers.update(_SECURITY_HEADERS)
    response.headers.setdefault(hdrs.CACHE_CONTROL, "no-store")
    response.headers[hdrs.SERVER] = "Kinetar"


async def _identify(request: web.Request, access: Access, database: Database) -> Caller:
    if access is Access.PUSHER:
        token = request.match_info["token"]
        return await database.read(links.identify, token, PatientTokenKind.PUSH)
    scheme, _, token = request.headers.get(hdrs.AUTHORIZATION, "").partition(" ")
    token = token.strip()
    if scheme.lower() != "bearer":
        token, kind = request.cookies.get(SESSION_COOKIE, ""), UserTokenKind.SESSION
        cause = "You are not signed in: sign in first."
    elif token.startswith(user_tokens.API_PREFIX):
        kind, cause = UserTokenKind.API, "This API token is unknown, expired or revoked."
    else:
        return await database.read(links.identify, token)
    if user := await database.read(user_tokens.identify, token, kind):
        return user
    raise ServiceError(ErrorCode.UNAUTHORIZED, cause)
