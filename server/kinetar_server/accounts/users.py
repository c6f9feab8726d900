"""Users, their sessions and their one-time sign-in links."""

from datetime import timedelta

from sqlmodel import Session, col, delete, func, select

from kinetar_server.accounts.access import UserCaller
from kinetar_server.accounts.names import check_name
from kinetar_server.accounts.tokens import digest, new_token
from kinetar_server.errors import ErrorCode, ServiceError
from kinetar_server.store.columns import now
from kinetar_server.store.tables import UserRow, UserTokenKind, UserTokenRow
from kinetar_server.vocabulary import Role

_LINK_LIFETIME = timedelta(hours=24)


def add(session: Session, name: str, role: Role, password_hash: str | None) -> UserRow:
    check_name(name, "user name")
    if existing := find(session, name):
        raise ServiceError(
            ErrorCode.CONFLICT, f"The user {existing.name} exists already: choose another name."
        )
    user = UserRow(name=name, role=role, password_hash=password_hash)
    session.add(user)
    session.flush()
    return user


def find(session: Session, name: str) -> UserRow | None:
    return session.exec(select(UserRow).where(func.lower(UserRow.name) == name.lower())).first()


def any_exist(session: Session) -> bool:
    return session.exec(select(UserRow.id).limit(1)).first() is not None


def issue_link(session: Session, user: UserRow, base_url: str) -> str:
    """The token is in the fragment, which browsers keep out of requests and referrers."""
    return f"{base_url}/#sign-in={_issue(session, user, UserTokenKind.SIGN_IN, _LINK_LIFETIME)}"


def redeem_link(session: Session, token: str) -> UserRow:
    user = _holder(session, token, UserTokenKind.SIGN_IN)
    if user is None:
        raise ServiceError(
            ErrorCode.UNAUTHORIZED, "This sign-in link is used up or has expired: get a new one."
        )
    revoke(session, token)
    return user


def open_session(session: Session, user: UserRow, lifetime: timedelta) -> str:
    return _issue(session, user, UserTokenKind.SESSION, lifetime)


def identify(session: Session, token: str) -> UserCaller | None:
    user = _holder(session, token, UserTokenKind.SESSION)
    return UserCaller(user.name, user.role) if user else None


def revoke(session: Session, token: str) -> None:
    session.exec(delete(UserTokenRow).where(col(UserTokenRow.digest) == digest(token)))


def _issue(session: Session, user: UserRow, kind: UserTokenKind, lifetime: timedelta) -> str:
    session.exec(delete(UserTokenRow).where(col(UserTokenRow.expires_at) <= now()))
    token = new_token()
    session.add(
        UserTokenRow(digest=digest(token), kind=kind, user_id=user.id, expires_at=now() + lifetime)
    )
    return token


def _holder(session: Session, token: str, kind: UserTokenKind) -> UserRow | None:
    return session.exec(
        select(UserRow)
        .join(UserTokenRow)
        .where(UserTokenRow.digest == digest(token), UserTokenRow.kind == kind)
        .where(UserTokenRow.expires_at > now())
    ).first()
