"""What accounts need from the features above them. `app/hooks.py` supplies it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from sqlmodel import Session


@dataclass(frozen=True, kw_only=True)
class UserHooks:
    """Queries of higher features, which run in the caller's transaction.

    Attributes:
        study_user_ids: Returns the ids of the accounts that were made for a study's raters.
        count_patients: Returns, by user id, how many patients are assigned to each clinician.
        on_role_change: Takes a user's id, and withdraws what was assigned under their old role.
    """

    study_user_ids: Callable[[Session], set[int]]
    count_patients: Callable[[Session], Mapping[int, int]]
    on_role_change: Callable[[Session, int], None]
