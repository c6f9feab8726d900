"""What patients need from the features above them. `app/hooks.py` supplies it."""

from collections.abc import Callable
from dataclasses import dataclass

from sqlmodel import Session


@dataclass(frozen=True, kw_only=True)
class PatientHooks:
    """Queries of higher features, which take a patient's id and run in the caller's transaction.

    Attributes:
        leave_research: Removes the patient from everything that needs their research consent. It
            runs when they withdraw consent, and before they are erased.
        count_recordings: Returns how many recordings the patient has.
    """

    leave_research: Callable[[Session, int], None]
    count_recordings: Callable[[Session, int], int]
