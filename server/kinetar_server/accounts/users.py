"""The staff's accounts."""

from collections.abc import Collection

from sqlmodel import Session, col, delete, func, select

from kinetar_server.accounts import user_tokens
from kinetar_server.accounts.names import check_name
from kinetar_server.errors import ErrorCode, ServiceError
from kinetar_server.models.accounts import Account, Invitation, NewUser, User, UserChange, UserList
from kinetar_server.store.tables import AssignmentRow, ClipRow, RaterRow, UserRow
from kinetar_server.vocabulary import Role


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


def invite(session: Session, new: NewUser, base_url: str) -> Invitation:
    return _invitation(session, add(session, new.name, new.role, None), base_url)


def add_first_admin(session: Session, token: str, name: str, password_hash: str) -> UserRow:
    user_tokens.check_set_up_link(session, token)
    if admin_exists(session):
        raise ServiceError(ErrorCode.CONFLICT, "An admin exists already: sign in.")
    user_tokens.revoke(session, token)
    return add(session, name, Role.ADMIN, password_hash)


def find(session: Session, name: str) -> UserRow | None:
    return session.exec(select(UserRow).where(func.lower(UserRow.name) == name.lower())).first()


def require(session: Session, name: str) -> UserRow:
    if user := find(session, name):
        return user
    raise ServiceError(ErrorCode.NOT_FOUND, f"There is no user {name[:64]!r}: check the name.")


def ids_in_role(session: Session, names: Collection[str], role: Role) -> set[int]:
    named = [require(session, name) for name in names]
    if stranger := next((user for user in named if user.role is not role), None):
        raise ServiceError(ErrorCode.CONFLICT, f"{stranger.name} is no {role}: choose one who is.")
    return {user.id for user in named}


def names_in_role(session: Session, role: Role) -> list[str]:
    """Without the accounts that serve a study alone."""
    active = select(UserRow.name).where(UserRow.role == role, ~col(UserRow.disabled))
    active = active.where(col(UserRow.id).not_in(select(RaterRow.user_id)))
    return list(session.exec(active.order_by(func.lower(UserRow.name))))


def any_exist(session: Session) -> bool:
    return session.exec(select(UserRow.id).limit(1)).first() is not None


def admin_exists(session: Session) -> bool:
    return bool(names_in_role(session, Role.ADMIN))


def account_of(session: Session, name: str) -> Account:
    user = require(session, name)
    return Account(
        name=user.name,
        role=user.role,
        has_password=user.password_hash is not None,
        in_study=_is_in_study(session, user),
    )


def list_all(session: Session) -> UserList:
    patients = select(func.count()).where(AssignmentRow.user_id == UserRow.id).scalar_subquery()
    rows = session.exec(select(UserRow, patients).order_by(func.lower(UserRow.name)))
    return UserList(
        items=[
            User(
                **dict(account_of(session, user.name)),
                disabled=user.disabled,
                assigned_patients=count,
            )
            for user, count in rows
        ]
    )


def change(session: Session, name: str, wanted: UserChange) -> None:
    user = require(session, name)
    stays_admin = wanted.role is Role.ADMIN and not wanted.disabled
    if not stays_admin and names_in_role(session, Role.ADMIN) == [user.name]:
        raise ServiceError(
            ErrorCode.CONFLICT, f"{user.name} is the only admin: make another one first."
        )
    if wanted.role is not user.role:
        if _is_in_study(session, user):
            raise ServiceError(
                ErrorCode.CONFLICT,
                f"{user.name} was made for a study, whose team holds its link: add a new user.",
            )
        session.exec(delete(AssignmentRow).where(col(AssignmentRow.user_id) == user.id))
        session.exec(delete(ClipRow).where(col(ClipRow.user_id) == user.id))
    if wanted.disabled:
        user_tokens.revoke_all(session, user.id)
    user.role, user.disabled = wanted.role, wanted.disabled


def reset(session: Session, name: str, base_url: str) -> Invitation:
    """For a password that is forgotten or known to others: all that let the user in is void."""
    user = require(session, name)
    if user.disabled:
        raise ServiceError(ErrorCode.CONFLICT, f"{user.name} is disabled: enable them first.")
    user.password_hash = None
    user_tokens.revoke_all(session, user.id)
    return _invitation(session, user, base_url)


def retire(session: Session, user_id: int) -> None:
    session.get_one(UserRow, user_id).disabled = True
    user_tokens.revoke_all(session, user_id)


def set_password(session: Session, user_id: int, password_hash: str, own_session: str) -> None:
    session.get_one(UserRow, user_id).password_hash = password_hash
    user_tokens.revoke_other_sessions(session, user_id, own_session)


def _is_in_study(session: Session, user: UserRow) -> bool:
    return session.exec(select(RaterRow.id).where(RaterRow.user_id == user.id)).first() is not None


def _invitation(session: Session, user: UserRow, base_url: str) -> Invitation:
    return Invitation(name=user.name, link=user_tokens.issue_link(session, user, base_url))
