"""Identification of a request's caller, and the check of the route's access rule."""

from contextlib import suppress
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


def check_metrics_token(request: web.Request, token: SecretStr | None) -> None:
    """Check that a request has the metrics token as its bearer token.

    Args:
        request: The request to check.
        token: The configured metrics token. If it is None, every request is refused.

    Raises:
        ServiceError: With `unauthorized`, if the token is missing or wrong.
    """
    scheme, _, given = request.headers.get(hdrs.AUTHORIZATION, "").partition(" ")
    is_correct = token and compare_digest(
        given.strip().encode(errors="replace"), token.get_secret_value().encode()
    )
    if scheme.lower() != "bearer" or not is_correct:
        raise ServiceError(
            ErrorCode.UNAUTHORIZED, "Send the server's KINETAR_METRICS_TOKEN as a bearer token."
        )


async def authorise(request: web.Request, access: Access, database: Database) -> Caller | None:
    """Identify a request's caller, and check them against an access rule.

    Args:
        request: The request, with its credentials.
        access: The route's access rule.
        database: The store that holds the tokens.

    Returns:
        The caller, or None if the rule needs none.

    Raises:
        ServiceError: With `unauthorized`, if the credentials are missing or not valid. With
            `forbidden`, if the rule does not admit the caller.
    """
    if not access.needs_caller:
        return None
    caller = await _identify(request, access, database)
    if refusal := access.refusal(caller):
        raise ServiceError(ErrorCode.FORBIDDEN, refusal)
    return caller


async def _identify(request: web.Request, access: Access, database: Database) -> Caller:
    """Return the caller by the push token in the path, a bearer token or the session cookie."""
    if access is Access.PUSHER:
        return await _identify_pusher(request.match_info["token"], database)
    scheme, _, token = request.headers.get(hdrs.AUTHORIZATION, "").partition(" ")
    token = token.strip()
    if scheme.lower() != "bearer":
        token, kind = request.cookies.get(SESSION_COOKIE, ""), UserTokenKind.SESSION
        failure_message = "You are not signed in: sign in first."
    elif token.startswith(user_tokens.API_PREFIX):
        kind, failure_message = UserTokenKind.API, "This API token is unknown, expired or revoked."
    else:
        return await database.read(links.identify, token)
    if user := await database.read(user_tokens.identify, token, kind):
        return user
    raise ServiceError(ErrorCode.UNAUTHORIZED, failure_message)


async def _identify_pusher(token: str, database: Database) -> Caller:
    """Return the patient of a push token, and record the use of a revoked one for the clinic.

    The app does not show the text of a refusal, so the patient may never learn of it.
    """
    try:
        return await database.read(links.identify, token, PatientTokenKind.PUSH)
    except ServiceError as error:
        if error.code is ErrorCode.UNAUTHORIZED:
            # A revoked token gets the same reply as an unknown one, even if the store fails.
            with suppress(ServiceError):
                if await database.read(links.is_refusal_news, token):
                    await database.write(links.record_refusal, token)
        raise
