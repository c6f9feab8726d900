"""The staff's accounts."""

from collections.abc import Collection

from sqlmodel import Session, col, func, select

from kinetar_server.accounts import user_tokens
from kinetar_server.accounts.enums import Role
from kinetar_server.accounts.hooks import UserHooks
from kinetar_server.accounts.names import check_name
from kinetar_server.accounts.schemas import Account, Invitation, NewUser, User, UserChange, UserList
from kinetar_server.accounts.tables import UserRow
from kinetar_server.core.errors import ErrorCode, ServiceError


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


def names_in_role(session: Session, role: Role, except_ids: Collection[int] = ()) -> list[str]:
    """Return the names of the enabled users who have `role`, but for `except_ids`, sorted."""
    active = select(UserRow.name).where(UserRow.role == role, ~col(UserRow.disabled))
    active = active.where(col(UserRow.id).not_in(except_ids))
    return list(session.exec(active.order_by(func.lower(UserRow.name))))


def any_exist(session: Session) -> bool:
    return session.exec(select(UserRow.id).limit(1)).first() is not None


def admin_exists(session: Session) -> bool:
    return bool(names_in_role(session, Role.ADMIN))


def account_of(session: Session, name: str, hooks: UserHooks) -> Account:
    """Return the account of the user called `name`, as that user sees it."""
    return _account(require(session, name), hooks.study_user_ids(session))


def list_all(session: Session, hooks: UserHooks) -> UserList:
    """Return all users in alphabetical order, as an admin sees them."""
    study_user_ids, patient_counts = hooks.study_user_ids(session), hooks.count_patients(session)
    return UserList(
        items=[
            User(
                **dict(_account(user, study_user_ids)),
                disabled=user.disabled,
                assigned_patients=patient_counts.get(user.id, 0),
            )
            for user in session.exec(select(UserRow).order_by(func.lower(UserRow.name)))
        ]
    )


def change(session: Session, name: str, wanted: UserChange, hooks: UserHooks) -> None:
    user = require(session, name)
    stays_admin = wanted.role is Role.ADMIN and not wanted.disabled
    if not stays_admin and names_in_role(session, Role.ADMIN) == [user.name]:
        raise ServiceError(
            ErrorCode.CONFLICT, f"{user.name} is the only admin: make another one first."
        )
    if wanted.role is not user.role:
        if user.id in hooks.study_user_ids(session):
            raise ServiceError(
                ErrorCode.CONFLICT,
                f"{user.name} was made for a study, whose team holds its link: add a new user.",
            )
        hooks.on_role_change(session, user.id)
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


def disable(session: Session, user_id: int) -> None:
    session.get_one(UserRow, user_id).disabled = True
    user_tokens.revoke_all(session, user_id)


def set_password(session: Session, user_id: int, password_hash: str, own_session: str) -> None:
    session.get_one(UserRow, user_id).password_hash = password_hash
    user_tokens.revoke_other_sessions(session, user_id, own_session)


def _account(user: UserRow, study_user_ids: Collection[int]) -> Account:
    return Account(
        name=user.name,
        role=user.role,
        has_password=user.password_hash is not None,
        in_study=user.id in study_user_ids,
    )


def _invitation(session: Session, user: UserRow, base_url: str) -> Invitation:
    return Invitation(name=user.name, link=user_tokens.issue_link(session, user, base_url))
