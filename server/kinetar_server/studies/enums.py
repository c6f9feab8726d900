"""The media and the states of a study."""

from enum import StrEnum


class Medium(StrEnum):
    """In which a study's raters see a recording."""

    AVATAR = "avatar"
    VIDEO = "video"


class StudyState(StrEnum):
    """Only a draft's design can change."""

    DRAFT = "draft"
    RATING = "rating"
    CLOSED = "closed"
