"""Queries of the staff's accounts."""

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
    """Create a user, and return their row.

    Args:
        session: The open transaction.
        name: The user name.
        role: The user's role.
        password_hash: The hash of their password, or None if they sign in by a link.

    Raises:
        ServiceError: With `bad-request`, if the name is malformed. With `conflict`, if it is taken
            in any letter case.
    """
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
    """Create the user `new` without a password, and return their sign-in link under `base_url`."""
    return _issue_invitation(session, add(session, new.name, new.role, None), base_url)


def add_first_admin(session: Session, token: str, name: str, password_hash: str) -> UserRow:
    """Create the first admin, use up the set-up link, and return the admin's row.

    Args:
        session: The open transaction.
        token: The token of the set-up link.
        name: The admin's user name.
        password_hash: The hash of their password.

    Raises:
        ServiceError: With `unauthorized`, if the link is not valid. With `conflict`, if an enabled
            admin exists.
    """
    user_tokens.check_set_up_link(session, token)
    if admin_exists(session):
        raise ServiceError(ErrorCode.CONFLICT, "An admin exists already: sign in.")
    user_tokens.revoke(session, token)
    return add(session, name, Role.ADMIN, password_hash)


def find(session: Session, name: str) -> UserRow | None:
    """Return the user called `name` in any letter case, or None."""
    return session.exec(select(UserRow).where(func.lower(UserRow.name) == name.lower())).first()


def require(session: Session, name: str) -> UserRow:
    """Return the user called `name` in any letter case, or raise a `not-found` error."""
    if user := find(session, name):
        return user
    raise ServiceError(ErrorCode.NOT_FOUND, f"There is no user {name[:64]!r}: check the name.")


def ids_in_role(session: Session, names: Collection[str], role: Role) -> set[int]:
    """Return the ids of the users called `names`, who must all have `role`.

    Raises:
        ServiceError: With `not-found`, if a name is unknown. With `conflict`, if a user has another
            role.
    """
    named_users = [require(session, name) for name in names]
    if wrong_role := next((user for user in named_users if user.role is not role), None):
        raise ServiceError(
            ErrorCode.CONFLICT, f"{wrong_role.name} is no {role}: choose one who is."
        )
    return {user.id for user in named_users}


def names_in_role(session: Session, role: Role, except_ids: Collection[int] = ()) -> list[str]:
    """Return the sorted names of the enabled users who have `role`, leaving out `except_ids`."""
    active = select(UserRow.name).where(UserRow.role == role, ~col(UserRow.disabled))
    active = active.where(col(UserRow.id).not_in(except_ids))
    return list(session.exec(active.order_by(func.lower(UserRow.name))))


def any_exist(session: Session) -> bool:
    """Return whether the store has any user."""
    return session.exec(select(UserRow.id).limit(1)).first() is not None


def admin_exists(session: Session) -> bool:
    """Return whether the store has an enabled admin."""
    return bool(names_in_role(session, Role.ADMIN))


def account_of(session: Session, name: str, hooks: UserHooks) -> Account:
    """Return the account of the user called `name`, as that user sees it."""
    return _to_account(require(session, name), hooks.study_user_ids(session))


def list_all(session: Session, hooks: UserHooks) -> UserList:
    """Return all users in alphabetical order, as an admin sees them."""
    study_user_ids, patient_counts = hooks.study_user_ids(session), hooks.count_patients(session)
    return UserList(
        items=[
            User(
                **dict(_to_account(user, study_user_ids)),
                disabled=user.disabled,
                assigned_patients=patient_counts.get(user.id, 0),
            )
            for user in session.exec(select(UserRow).order_by(func.lower(UserRow.name)))
        ]
    )


def change(session: Session, name: str, wanted: UserChange, hooks: UserHooks) -> None:
    """Set a user's role, and whether they are disabled.

    Args:
        session: The open transaction.
        name: The user's name.
        wanted: The new role and status. Disabling a user revokes all their tokens.
        hooks: The queries that identify study raters and withdraw assignments on a change of role.

    Raises:
        ServiceError: With `not-found`, if there is no such user. With `conflict`, if the change
            would leave no admin or would give a study's rater another role.
    """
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
    """Clear a user's password and revoke all their tokens, for a forgotten or leaked password.

    Args:
        session: The open transaction.
        name: The user's name.
        base_url: The server's public URL.

    Returns:
        A new sign-in link for the user.

    Raises:
        ServiceError: With `not-found`, if there is no such user. With `conflict`, if they are
            disabled.
    """
    user = require(session, name)
    if user.disabled:
        raise ServiceError(ErrorCode.CONFLICT, f"{user.name} is disabled: enable them first.")
    user.password_hash = None
    user_tokens.revoke_all(session, user.id)
    return _issue_invitation(session, user, base_url)


def disable(session: Session, user_id: int) -> None:
    """Disable the user `user_id`, and revoke all their tokens."""
    session.get_one(UserRow, user_id).disabled = True
    user_tokens.revoke_all(session, user_id)


def set_password(
    session: Session, user_id: int, password_hash: str, current_session_token: str
) -> None:
    """Set a user's password, and revoke their other sessions and their sign-in links.

    Args:
        session: The open transaction.
        user_id: The user's id.
        password_hash: The hash of the new password.
        current_session_token: The token of the one session that stays valid.
    """
    session.get_one(UserRow, user_id).password_hash = password_hash
    user_tokens.revoke_other_sessions(session, user_id, current_session_token)


def _to_account(user: UserRow, study_user_ids: Collection[int]) -> Account:
    return Account(
        name=user.name,
        role=user.role,
        has_password=user.password_hash is not None,
        in_study=user.id in study_user_ids,
    )


def _issue_invitation(session: Session, user: UserRow, base_url: str) -> Invitation:
    return Invitation(name=user.name, link=user_tokens.issue_link(session, user, base_url))
