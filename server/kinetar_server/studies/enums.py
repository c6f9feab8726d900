"""The media and the states of a study."""

from enum import StrEnum


class Medium(StrEnum):
    """The form in which a study's raters see a recording."""

    AVATAR = "avatar"
    VIDEO = "video"


class StudyState(StrEnum):
    """The stage of a study. Its design can only change while it is a `draft`."""

    DRAFT = "draft"
    RATING = "rating"
    CLOSED = "closed"
