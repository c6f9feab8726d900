"""Routes for signing in and out, for a user's own credentials, and for managing users."""

from datetime import timedelta
from http import HTTPStatus

from aiohttp import web
from sqlmodel import Session

from kinetar_server.accounts import schemas, user_tokens, users
from kinetar_server.accounts.access import SESSION_COOKIE, Access
from kinetar_server.accounts.routing import Call, Router
from kinetar_server.accounts.schemas import (
    Account,
    Invitation,
    NewUser,
    TokenList,
    UserChange,
    UserList,
)
from kinetar_server.accounts.services import AccountServices
from kinetar_server.accounts.tables import UserRow
from kinetar_server.audit import queries as audit
from kinetar_server.audit.enums import Action
from kinetar_server.core.errors import ErrorCode, ServiceError
from kinetar_server.core.http.responses import model_response

router = Router[AccountServices]()


@router.route("GET", "/api/v1/session", Access.USER)
async def get_account(call: Call[AccountServices]) -> schemas.Account:
    """Return the signed-in user's account."""
    return await call.database.read(users.account_of, call.user.name, call.service.user_hooks)


@router.route("POST", "/api/v1/session", Access.PUBLIC, writes=Account)
async def sign_in(call: Call[AccountServices], body: schemas.Credentials) -> web.Response:
    """Sign in with a name and password, and set the session cookie."""
    user = await call.service.passwords.authenticate(body.name, body.password, call.client_address)
    return await _open_session(call, user)


@router.route("POST", "/api/v1/session/link", Access.PUBLIC, writes=Account)
async def redeem_link(call: Call[AccountServices], body: schemas.SignInToken) -> web.Response:
    """Sign in with the token of a sign-in link, and set the session cookie."""
    return await _open_session(call, await call.database.write(user_tokens.redeem_link, body.token))


@router.route("POST", "/api/v1/set-up", Access.PUBLIC, writes=Account)
async def set_up(call: Call[AccountServices], body: schemas.FirstAdmin) -> web.Response:
    """Create the first admin with the token of the set-up link, and sign them in."""
    # Check the token first, so that a caller without one cannot trigger a costly password hash.
    await call.database.read(user_tokens.check_set_up_link, body.token)
    password_hash = await call.service.passwords.hash(body.password)
    admin = await call.database.write(users.add_first_admin, body.token, body.name, password_hash)
    return await _open_session(call, admin)


@router.route("DELETE", "/api/v1/session", Access.USER_IN_PERSON, Action.SIGNED_OUT, status=204)
async def sign_out(call: Call[AccountServices]) -> web.Response:
    """End the current session, and delete its cookie."""
    await call.commit(user_tokens.revoke, call.session_token)
    response = web.Response(status=HTTPStatus.NO_CONTENT)
    response.del_cookie(SESSION_COOKIE)
    return response


@router.route(
    "PUT", "/api/v1/account/password", Access.USER_IN_PERSON, Action.SET_PASSWORD, status=204
)
async def set_password(call: Call[AccountServices], body: schemas.PasswordChange) -> None:
    """Set the user's own password, and revoke their other sessions and their sign-in links."""
    authenticator = call.service.passwords
    if (await get_account(call)).has_password:
        try:
            await authenticator.authenticate(call.user.name, body.current, call.client_address)
        except ServiceError as error:
            if error.code is not ErrorCode.UNAUTHORIZED:
                raise
            raise ServiceError(ErrorCode.BAD_REQUEST, "The current password is wrong.") from None
    password_hash = await authenticator.hash(body.new)
    await call.commit(users.set_password, call.user.user_id, password_hash, call.session_token)


@router.route("GET", "/api/v1/account/tokens", Access.USER_IN_PERSON)
async def list_own_tokens(call: Call[AccountServices]) -> schemas.TokenList:
    """List the user's own sessions and API tokens, newest first."""
    return await call.database.read(user_tokens.list_active, call.user.user_id, call.session_token)


@router.route(
    "POST", "/api/v1/account/tokens", Access.USER_IN_PERSON, Action.ISSUED_TOKEN, status=201
)
async def issue_token(call: Call[AccountServices], body: schemas.NewToken) -> schemas.IssuedToken:
    """Create an API token for the user. It is shown only in this response."""
    return await call.commit(user_tokens.issue_api_token, call.user.user_id, body)


@router.route(
    "DELETE", "/api/v1/account/tokens/{id}", Access.USER_IN_PERSON, Action.REVOKED_TOKEN, status=204
)
async def revoke_own_token(call: Call[AccountServices]) -> None:
    """Revoke one of the user's own sessions or API tokens."""
    await call.commit(user_tokens.revoke_by_id, call.user.user_id, call.path_id)


async def _open_session(call: Call[AccountServices], user: UserRow) -> web.Response:
    """Start a session for `user`, audit it, and return their account with the session cookie."""
    lifetime = timedelta(hours=call.service.settings.session_hours)

    def open_session(session: Session) -> str:
        audit.add(
            session, audit.NewEntry(Action.SIGNED_IN, user_id=user.id, detail=call.client_address)
        )
        return user_tokens.open_session(session, user, lifetime, call.client_address)

    response = model_response(
        await call.database.read(users.account_of, user.name, call.service.user_hooks)
    )
    response.set_cookie(
        SESSION_COOKIE,
        await call.database.write(open_session),
        max_age=round(lifetime.total_seconds()),
        httponly=True,
        samesite="Strict",
        secure=call.base_url.startswith("https:"),
    )
    return response


@router.route("GET", "/api/v1/users", Access.ADMIN)
async def list_users(call: Call[AccountServices]) -> UserList:
    """List all users in alphabetical order."""
    return await call.database.read(users.list_all, call.service.user_hooks)


@router.route("POST", "/api/v1/users", Access.ADMIN_IN_PERSON, Action.ADDED_USER, status=201)
async def invite_user(call: Call[AccountServices], body: NewUser) -> Invitation:
    """Add a user, and return the link with which they first sign in."""
    call.audit(detail=f"{body.name} as {body.role}")
    return await call.commit(users.invite, body, call.base_url)


@router.route(
    "PUT", "/api/v1/users/{name}", Access.ADMIN_IN_PERSON, Action.CHANGED_USER, status=204
)
async def change_user(call: Call[AccountServices], body: UserChange) -> None:
    """Change a user's role, or disable or enable them."""
    user = await _require_user(call)
    call.audit(detail=f"{user.name} as {body.role}{', disabled' if body.disabled else ''}")
    await call.commit(users.change, user.name, body, call.service.user_hooks)


@router.route("POST", "/api/v1/users/{name}/reset", Access.ADMIN_IN_PERSON, Action.RESET_USER)
async def reset_user(call: Call[AccountServices]) -> Invitation:
    """Clear a user's password, revoke their sessions and tokens, and return a new sign-in link."""
    return await call.commit(users.reset, (await _require_user(call)).name, call.base_url)


@router.route("GET", "/api/v1/users/{name}/tokens", Access.ADMIN_IN_PERSON)
async def list_tokens(call: Call[AccountServices]) -> TokenList:
    """List a user's sessions and API tokens, newest first."""
    user = await _require_user(call)
    return await call.database.read(user_tokens.list_active, user.id, call.session_token)


@router.route(
    "DELETE",
    "/api/v1/users/{name}/tokens/{id}",
    Access.ADMIN_IN_PERSON,
    Action.REVOKED_TOKEN,
    status=204,
)
async def revoke_token(call: Call[AccountServices]) -> None:
    """Revoke one of a user's sessions or API tokens."""
    await call.commit(user_tokens.revoke_by_id, (await _require_user(call)).id, call.path_id)


async def _require_user(call: Call[AccountServices]) -> UserRow:
    """Return the user named in the path, and name them in the call's audit entry."""
    user = await call.database.read(users.require, call.request.match_info["name"])
    call.audit(detail=user.name)
    return user
