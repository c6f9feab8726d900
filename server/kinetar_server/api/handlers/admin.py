"""Users, and the audit log."""

from collections.abc import AsyncIterator

from aiohttp import web

from kinetar_server.accounts import user_tokens, users
from kinetar_server.api import downloads
from kinetar_server.api.call import Call
from kinetar_server.exports import spreadsheet
from kinetar_server.models.accounts import Invitation, NewUser, TokenList, UserChange, UserList
from kinetar_server.models.audit import AuditEntry, AuditFilter, AuditPage, AuditQuery
from kinetar_server.store import audit
from kinetar_server.store.tables import UserRow

_EXPORT_PAGE_SIZE = 1000


async def list_users(call: Call) -> UserList:
    return await call.database.read(users.list_all)


async def invite_user(call: Call, body: NewUser) -> Invitation:
    call.note(detail=f"{body.name} as {body.role}")
    return await call.commit(users.invite, body, call.base_url)


async def change_user(call: Call, body: UserChange) -> None:
    user = await _named(call)
    call.note(detail=f"{user.name} as {body.role}{', disabled' if body.disabled else ''}")
    await call.commit(users.change, user.name, body)


async def reset_user(call: Call) -> Invitation:
    return await call.commit(users.reset, (await _named(call)).name, call.base_url)


async def list_tokens(call: Call) -> TokenList:
    user = await _named(call)
    return await call.database.read(user_tokens.list_held, user.id, call.own_session)


async def revoke_token(call: Call) -> None:
    await call.commit(user_tokens.revoke_one, (await _named(call)).id, call.path_id)


async def list_audit_log(call: Call, query: AuditQuery) -> AuditPage:
    return await call.database.read(audit.page, query)


async def export_audit_log(call: Call, query: AuditFilter) -> web.StreamResponse:
    async def chunks() -> AsyncIterator[bytes]:
        yield spreadsheet.table(list(AuditEntry.model_fields), [])
        cursor = None
        while True:
            following = AuditQuery(**dict(query), cursor=cursor, limit=_EXPORT_PAGE_SIZE)
            page = await call.database.read(audit.page, following)
            yield spreadsheet.lines(dict(entry).values() for entry in page.items)
            if not (cursor := page.next_cursor):
                return

    return await downloads.send(call, "audit.csv", "text/csv; charset=utf-8", chunks())


async def _named(call: Call) -> UserRow:
    user = await call.database.read(users.require, call.request.match_info["name"])
    call.note(detail=user.name)
    return user
