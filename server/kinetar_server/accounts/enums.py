"""The roles of the staff."""

from enum import StrEnum


class Role(StrEnum):
    """A user's role, which decides what they may see and do."""

    ADMIN = "admin"
    CLINICIAN = "clinician"
    RESEARCHER = "researcher"
    RATER = "rater"
