"""Identification of a request's caller, and the check of the route's access rule."""

from hmac import compare_digest

from aiohttp import hdrs, web
from pydantic import SecretStr

from kinetar_server.accounts import user_tokens
from kinetar_server.accounts.access import SESSION_COOKIE, Access, Caller
from kinetar_server.accounts.tables import UserTokenKind
from kinetar_server.core.db.database import Database
from kinetar_server.core.errors import ErrorCode, ServiceError
from kinetar_server.patients import links
from kinetar_server.patients.tables import PatientTokenKind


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
