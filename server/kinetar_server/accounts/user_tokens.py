"""What lets the staff in: sessions, API tokens and sign-in links. All of them expire.

A link's token is in the fragment, which browsers keep out of requests and referrers.
"""

from datetime import timedelta
from uuid import UUID

from sqlalchemy import ColumnElement
from sqlmodel import Session, col, delete, select

from kinetar_server.accounts.access import UserCaller
from kinetar_server.accounts.schemas import IssuedToken, NewToken, Token, TokenList
from kinetar_server.accounts.tables import UserRow, UserTokenRow
from kinetar_server.accounts.tables import UserTokenKind as Kind
from kinetar_server.accounts.tokens import digest, new_token
from kinetar_server.audit.enums import Channel
from kinetar_server.core.clock import now
from kinetar_server.core.errors import ErrorCode, ServiceError

API_PREFIX = "kinetar_api_"
"""Tells an API token from a patient's, also for tools that look for leaked secrets."""

_LINK_LIFETIME = timedelta(hours=24)
_STUDY_LINK_LIFETIME = timedelta(days=180)
_CHANNELS = {Kind.SESSION: Channel.SESSION, Kind.API: Channel.API_TOKEN}


def issue_link(session: Session, user: UserRow, base_url: str) -> str:
    return f"{base_url}/#sign-in={_issue(session, user.id, Kind.SIGN_IN, _LINK_LIFETIME)}"


def issue_study_link(session: Session, user_id: int, base_url: str) -> str:
    token = _issue(session, user_id, Kind.SIGN_IN, _STUDY_LINK_LIFETIME)
    session.get_one(UserTokenRow, digest(token)).reusable = True
    return f"{base_url}/#sign-in={token}"


def redeem_link(session: Session, token: str) -> UserRow:
    user = _holder(session, token, Kind.SIGN_IN)
    if user is None:
        raise ServiceError(
            ErrorCode.UNAUTHORIZED, "This sign-in link is used up or has expired: get a new one."
        )
    _revoke(session, col(UserTokenRow.digest) == digest(token), ~col(UserTokenRow.reusable))
    return user


def issue_set_up_link(session: Session, base_url: str) -> str:
    _revoke(session, col(UserTokenRow.kind) == Kind.SET_UP)
    return f"{base_url}/#set-up={_issue(session, None, Kind.SET_UP, _LINK_LIFETIME)}"


def check_set_up_link(session: Session, token: str) -> None:
    if not session.exec(select(UserTokenRow).where(*_valid(token, Kind.SET_UP))).first():
        raise ServiceError(
            ErrorCode.UNAUTHORIZED,
            "This set-up link is used up or has expired: start the server again for a new one.",
        )


def open_session(session: Session, user: UserRow, lifetime: timedelta, address: str) -> str:
    return _issue(session, user.id, Kind.SESSION, lifetime, address)


def issue_api_token(session: Session, user_id: int, new: NewToken) -> IssuedToken:
    return IssuedToken(token=_issue(session, user_id, Kind.API, timedelta(new.days), new.label))


def identify(session: Session, token: str, kind: Kind) -> UserCaller | None:
    user = _holder(session, token, kind)
    return UserCaller(user.id, user.name, user.role, _CHANNELS[kind]) if user else None


def list_held(session: Session, user_id: int, own_session: str) -> TokenList:
    held = select(UserTokenRow).where(
        UserTokenRow.user_id == user_id,
        col(UserTokenRow.kind).in_(_CHANNELS),
        UserTokenRow.expires_at > now(),
    )
    return TokenList(
        items=[
            Token(
                id=row.uuid,
                kind=_CHANNELS[row.kind],
                label=row.label,
                created_at=row.created_at,
                expires_at=row.expires_at,
                in_use_here=row.digest == digest(own_session),
            )
            for row in session.exec(held.order_by(col(UserTokenRow.created_at).desc()))
        ]
    )


def revoke(session: Session, token: str) -> None:
    _revoke(session, col(UserTokenRow.digest) == digest(token))


def revoke_one(session: Session, user_id: int, uuid: UUID) -> None:
    if not _revoke(session, col(UserTokenRow.user_id) == user_id, col(UserTokenRow.uuid) == uuid):
        raise ServiceError(ErrorCode.NOT_FOUND, "There is no such session or token any more.")


def revoke_all(session: Session, user_id: int) -> None:
    _revoke(session, col(UserTokenRow.user_id) == user_id)


def revoke_other_sessions(session: Session, user_id: int, own_session: str) -> None:
    _revoke(
        session,
        col(UserTokenRow.user_id) == user_id,
        col(UserTokenRow.kind) != Kind.API,
        col(UserTokenRow.digest) != digest(own_session),
    )


def _revoke(session: Session, *which: ColumnElement[bool]) -> int:
    return session.exec(delete(UserTokenRow).where(*which)).rowcount


def _issue(
    session: Session, user_id: int | None, kind: Kind, lifetime: timedelta, label: str = ""
) -> str:
    _revoke(session, col(UserTokenRow.expires_at) <= now())
    token = (API_PREFIX if kind is Kind.API else "") + new_token()
    session.add(
        UserTokenRow(
            digest=digest(token),
            kind=kind,
            user_id=user_id,
            label=label,
            expires_at=now() + lifetime,
        )
    )
    return token


def _valid(token: str, kind: Kind) -> tuple[ColumnElement[bool], ...]:
    return (
        col(UserTokenRow.digest) == digest(token),
        col(UserTokenRow.kind) == kind,
        col(UserTokenRow.expires_at) > now(),
    )


def _holder(session: Session, token: str, kind: Kind) -> UserRow | None:
    holders = select(UserRow).join(UserTokenRow).where(~col(UserRow.disabled))
    return session.exec(holders.where(*_valid(token, kind))).first()
