"""The staff's sessions, API tokens and sign-in links. All of them expire.

A link carries its token in the URL fragment, which browsers keep out of requests and referrers.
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
"""The prefix that distinguishes an API token from a patient's token. Secret scanners can use it."""

_LINK_LIFETIME = timedelta(hours=24)
_STUDY_LINK_LIFETIME = timedelta(days=180)
_CHANNELS = {Kind.SESSION: Channel.SESSION, Kind.API: Channel.API_TOKEN}


def issue_link(session: Session, user: UserRow, base_url: str) -> str:
    """Return a new link under `base_url` that signs `user` in once, within 24 hours."""
    return f"{base_url}/#sign-in={_issue(session, user.id, Kind.SIGN_IN, _LINK_LIFETIME)}"


def issue_study_link(session: Session, user_id: int, base_url: str) -> str:
    """Return a new link under `base_url` that signs in `user_id` repeatedly, for 180 days."""
    token = _issue(session, user_id, Kind.SIGN_IN, _STUDY_LINK_LIFETIME)
    session.get_one(UserTokenRow, digest(token)).reusable = True
    return f"{base_url}/#sign-in={token}"


def redeem_link(session: Session, token: str) -> UserRow:
    """Return the user of the sign-in link with `token`, and revoke the link unless it is reusable.

    Raises:
        ServiceError: With `unauthorized`, if the link is unknown, used or expired, or its user is
            disabled.
    """
    user = _find_token_user(session, token, Kind.SIGN_IN)
    if user is None:
        raise ServiceError(
            ErrorCode.UNAUTHORIZED, "This sign-in link is used up or has expired: get a new one."
        )
    _delete_tokens(session, col(UserTokenRow.digest) == digest(token), ~col(UserTokenRow.reusable))
    return user


def issue_set_up_link(session: Session, base_url: str) -> str:
    """Return a new link under `base_url` for creating the first admin, and revoke earlier ones."""
    _delete_tokens(session, col(UserTokenRow.kind) == Kind.SET_UP)
    return f"{base_url}/#set-up={_issue(session, None, Kind.SET_UP, _LINK_LIFETIME)}"


def check_set_up_link(session: Session, token: str) -> None:
    """Raise an `unauthorized` error unless `token` belongs to a valid set-up link."""
    if not session.exec(
        select(UserTokenRow).where(*_valid_token_conditions(token, Kind.SET_UP))
    ).first():
        raise ServiceError(
            ErrorCode.UNAUTHORIZED,
            "This set-up link is used up or has expired: start the server again for a new one.",
        )


def open_session(session: Session, user: UserRow, lifetime: timedelta, address: str) -> str:
    """Start a session, and return its token.

    Args:
        session: The open transaction.
        user: The user who has signed in.
        lifetime: How long the session lasts.
        address: The client's IP address, which becomes the session's label.
    """
    return _issue(session, user.id, Kind.SESSION, lifetime, address)


def issue_api_token(session: Session, user_id: int, new: NewToken) -> IssuedToken:
    """Return a new API token for the user `user_id`, with the label and lifetime in `new`."""
    return IssuedToken(token=_issue(session, user_id, Kind.API, timedelta(new.days), new.label))


def identify(session: Session, token: str, kind: Kind) -> UserCaller | None:
    """Return the user whom a token authenticates.

    Args:
        session: The open transaction.
        token: The token that the client sent.
        kind: The kind that it must have, which is either `SESSION` or `API`.

    Returns:
        The caller, or None if the token is unknown or expired, or its user is disabled.
    """
    user = _find_token_user(session, token, kind)
    return UserCaller(user.id, user.name, user.role, _CHANNELS[kind]) if user else None


def list_active(session: Session, user_id: int, current_session_token: str) -> TokenList:
    """Return a user's unexpired sessions and API tokens, newest first.

    Args:
        session: The open transaction.
        user_id: The user's id.
        current_session_token: The token of the requesting session, which is marked in the list.
    """
    statement = select(UserTokenRow).where(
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
                in_use_here=row.digest == digest(current_session_token),
            )
            for row in session.exec(statement.order_by(col(UserTokenRow.created_at).desc()))
        ]
    )


def revoke(session: Session, token: str) -> None:
    """Revoke `token`, if it exists."""
    _delete_tokens(session, col(UserTokenRow.digest) == digest(token))


def revoke_by_id(session: Session, user_id: int, uuid: UUID) -> None:
    """Revoke the session or token of the user `user_id` that has the public id `uuid`.

    Raises:
        ServiceError: With `not-found`, if the user has no such token.
    """
    if not _delete_tokens(
        session, col(UserTokenRow.user_id) == user_id, col(UserTokenRow.uuid) == uuid
    ):
        raise ServiceError(ErrorCode.NOT_FOUND, "There is no such session or token any more.")


def revoke_all(session: Session, user_id: int) -> None:
    """Revoke all sessions, API tokens and sign-in links of the user `user_id`."""
    _delete_tokens(session, col(UserTokenRow.user_id) == user_id)


def revoke_other_sessions(session: Session, user_id: int, current_session_token: str) -> None:
    """Revoke the sign-in links and sessions of `user_id`, except `current_session_token`.

    The user's API tokens stay valid.
    """
    _delete_tokens(
        session,
        col(UserTokenRow.user_id) == user_id,
        col(UserTokenRow.kind) != Kind.API,
        col(UserTokenRow.digest) != digest(current_session_token),
    )


def _delete_tokens(session: Session, *conditions: ColumnElement[bool]) -> int:
    """Delete the tokens that meet all `conditions`, and return how many there were."""
    return session.exec(delete(UserTokenRow).where(*conditions)).rowcount


def _issue(
    session: Session, user_id: int | None, kind: Kind, lifetime: timedelta, label: str = ""
) -> str:
    """Store and return a new token, after deleting all expired ones."""
    _delete_tokens(session, col(UserTokenRow.expires_at) <= now())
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


def _valid_token_conditions(token: str, kind: Kind) -> tuple[ColumnElement[bool], ...]:
    return (
        col(UserTokenRow.digest) == digest(token),
        col(UserTokenRow.kind) == kind,
        col(UserTokenRow.expires_at) > now(),
    )


def _find_token_user(session: Session, token: str, kind: Kind) -> UserRow | None:
    enabled_users = select(UserRow).join(UserTokenRow).where(~col(UserRow.disabled))
    return session.exec(enabled_users.where(*_valid_token_conditions(token, kind))).first()
