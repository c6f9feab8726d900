"""Signing in and out, and a user's own password and tokens."""

from datetime import timedelta
from http import HTTPStatus

from aiohttp import web
from sqlmodel import Session

from kinetar_server.accounts import user_tokens, users
from kinetar_server.api.call import Call
from kinetar_server.api.guards import SESSION_COOKIE
from kinetar_server.api.replies import reply
from kinetar_server.errors import ErrorCode, ServiceError
from kinetar_server.models import accounts as models
from kinetar_server.store import audit
from kinetar_server.store.tables import UserRow
from kinetar_server.vocabulary import Action


async def get_account(call: Call) -> models.Account:
    return await call.database.read(users.account_of, call.user.name)


async def sign_in(call: Call, body: models.Credentials) -> web.Response:
    user = await call.service.passwords.admit(body.name, body.password, call.address)
    return await _welcome(call, user)


async def redeem_link(call: Call, body: models.SignInToken) -> web.Response:
    return await _welcome(call, await call.database.write(user_tokens.redeem_link, body.token))


async def set_up(call: Call, body: models.FirstAdmin) -> web.Response:
    await call.database.read(user_tokens.check_set_up_link, body.token)  # Hashing is costly.
    password_hash = await call.service.passwords.hash(body.password)
    admin = await call.database.write(users.add_first_admin, body.token, body.name, password_hash)
    return await _welcome(call, admin)


async def sign_out(call: Call) -> web.Response:
    await call.commit(user_tokens.revoke, call.own_session)
    response = web.Response(status=HTTPStatus.NO_CONTENT)
    response.del_cookie(SESSION_COOKIE)
    return response


async def set_password(call: Call, body: models.PasswordChange) -> None:
    gate = call.service.passwords
    if (await get_account(call)).has_password:
        try:
            await gate.admit(call.user.name, body.current, call.address)
        except ServiceError as error:
            if error.code is not ErrorCode.UNAUTHORIZED:
                raise
            raise ServiceError(ErrorCode.BAD_REQUEST, "The current password is wrong.") from None
    password_hash = await gate.hash(body.new)
    await call.commit(users.set_password, call.user.user_id, password_hash, call.own_session)


async def list_own_tokens(call: Call) -> models.TokenList:
    return await call.database.read(user_tokens.list_held, call.user.user_id, call.own_session)


async def issue_token(call: Call, body: models.NewToken) -> models.IssuedToken:
    return await call.commit(user_tokens.issue_api_token, call.user.user_id, body)


async def revoke_own_token(call: Call) -> None:
    await call.commit(user_tokens.revoke_one, call.user.user_id, call.path_id)


async def _welcome(call: Call, user: UserRow) -> web.Response:
    lifetime = timedelta(hours=call.service.settings.session_hours)

    def open_session(session: Session) -> str:
        audit.add(session, audit.Entry(Action.SIGNED_IN, user_id=user.id, detail=call.address))
        return user_tokens.open_session(session, user, lifetime, call.address)

    response = reply(await call.database.read(users.account_of, user.name))
    response.set_cookie(
        SESSION_COOKIE,
        await call.database.write(open_session),
        max_age=round(lifetime.total_seconds()),
        httponly=True,
        samesite="Strict",
        secure=call.base_url.startswith("https:"),
    )
    return response
