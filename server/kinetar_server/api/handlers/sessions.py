"""Signing in and out."""

import logging
from datetime import timedelta
from http import HTTPStatus

from aiohttp import web

from kinetar_server.accounts import users
from kinetar_server.accounts.access import UserCaller
from kinetar_server.api.call import Call
from kinetar_server.api.guards import SESSION_COOKIE
from kinetar_server.api.replies import reply
from kinetar_server.models.accounts import Account, Credentials, SignInToken
from kinetar_server.store.tables import UserRow

log = logging.getLogger(__name__)


async def get_account(call: Call) -> Account:
    user = call.caller
    assert isinstance(user, UserCaller)
    return Account(name=user.name, role=user.role)


async def sign_in(call: Call, body: Credentials) -> web.Response:
    gate, address = call.service.passwords, call.request.remote
    return await _welcome(call, await gate.admit(body.name, body.password, address))


async def redeem_link(call: Call, body: SignInToken) -> web.Response:
    return await _welcome(call, await call.database.write(users.redeem_link, body.token))


async def sign_out(call: Call) -> web.Response:
    await call.database.write(users.revoke, call.request.cookies[SESSION_COOKIE])
    response = web.Response(status=HTTPStatus.NO_CONTENT)
    response.del_cookie(SESSION_COOKIE)
    return response


async def _welcome(call: Call, user: UserRow) -> web.Response:
    lifetime = timedelta(hours=call.service.settings.session_hours)
    response = reply(Account(name=user.name, role=user.role))
    response.set_cookie(
        SESSION_COOKIE,
        await call.database.write(users.open_session, user, lifetime),
        max_age=round(lifetime.total_seconds()),
        httponly=True,
        samesite="Strict",
        secure=call.base_url.startswith("https:"),
    )
    log.info("%s signed in from %s", user.name, call.request.remote)
    return response
