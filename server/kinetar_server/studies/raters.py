"""Queries of a study's raters.

Each rater gets a new account for the study. The team handles the rater's sign-in link, so a link to
an existing account would give the team access to everything else that this account may see.
"""

import secrets
from string import ascii_uppercase

from sqlmodel import Session, select

from kinetar_server.accounts import user_tokens, users
from kinetar_server.accounts.enums import Role
from kinetar_server.accounts.tables import UserRow
from kinetar_server.core.errors import ErrorCode, ServiceError
from kinetar_server.studies import design
from kinetar_server.studies.enums import StudyState
from kinetar_server.studies.schemas import MAX_RATERS, RaterLink
from kinetar_server.studies.tables import RaterRow, StudyRow


def add(session: Session, study_id: int, name: str) -> RaterRow:
    """Add a rater called `name`, with a new account, to the draft study `study_id`.

    Raises:
        ServiceError: With `conflict`, if rating has started or the name is taken. With `too-large`,
            if the study has its limit of raters.
    """
    present = design.raters_of(session, design.require_draft(session, study_id).id)
    if len(present) >= MAX_RATERS:
        raise ServiceError(ErrorCode.TOO_LARGE, f"A study has up to {MAX_RATERS} raters.")
    if name.casefold() in {rater.name.casefold() for rater in present}:
        raise ServiceError(ErrorCode.CONFLICT, "This rater is invited already: make a new link.")
    user = users.add(session, f"study-rater-{secrets.token_hex(4)}", Role.RATER, None)
    rater = RaterRow(study_id=study_id, user_id=user.id, name=name)
    session.add(rater)
    session.flush()
    return rater


def issue_link(session: Session, rater: RaterRow, base_url: str) -> RaterLink:
    """Issue a sign-in link under `base_url` for `rater`. Their other links stay valid."""
    return RaterLink(link=user_tokens.issue_study_link(session, rater.user_id, base_url))


def invite(session: Session, study_id: int, name: str, base_url: str) -> RaterLink:
    """Add a rater as `add` does, and return their sign-in link under `base_url`."""
    return issue_link(session, add(session, study_id, name), base_url)


def replace_link(session: Session, study_id: int, account: str, base_url: str) -> RaterLink:
    """Revoke a rater's links and password, and issue a new link.

    Args:
        session: The transaction.
        study_id: The study.
        account: The name of the rater's account.
        base_url: The server's public address.

    Raises:
        ServiceError: With `not-found`, if the study has no such rater. With `conflict`, if the
            study is closed or the account is disabled.
    """
    rater, user = _find(session, study_id, account)
    if session.get_one(StudyRow, study_id).state is StudyState.CLOSED or user.disabled:
        raise ServiceError(ErrorCode.CONFLICT, "The study is closed, or this account disabled.")
    user.password_hash = None
    user_tokens.revoke_all(session, user.id)
    return issue_link(session, rater, base_url)


def remove(session: Session, study_id: int, account: str) -> None:
    """Remove the rater with this `account` from the draft study `study_id`, and disable it."""
    rater, user = _find(session, design.require_draft(session, study_id).id, account)
    users.disable(session, user.id)
    session.delete(rater)


def user_ids(session: Session) -> set[int]:
    """Return the ids of all accounts that were made for a study's raters."""
    return set(session.exec(select(RaterRow.user_id)))


def by_letter(session: Session, study_id: int) -> dict[str, RaterRow]:
    """Return the raters of the study `study_id`, keyed by their letter in results and exports."""
    return dict(zip(ascii_uppercase, design.raters_of(session, study_id), strict=False))


def _find(session: Session, study_id: int, account: str) -> tuple[RaterRow, UserRow]:
    rows = select(RaterRow, UserRow).join(UserRow).where(RaterRow.study_id == study_id)
    if found := session.exec(rows.where(UserRow.name == account)).first():
        return found
    raise ServiceError(ErrorCode.NOT_FOUND, "The study has no such rater.")
