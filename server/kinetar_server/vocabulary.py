"""The few words that the store, the API and the command line share."""

from enum import StrEnum

NAME_PATTERN = r"^[A-Za-z0-9][A-Za-z0-9._@-]{0,63}$"
"""User names and patient codes."""


class Role(StrEnum):
    ADMIN = "admin"
    CLINICIAN = "clinician"
    RESEARCHER = "researcher"
    RATER = "rater"


class Source(StrEnum):
    STREAM = "stream"
    UPLOAD = "upload"


class RecordingState(StrEnum):
    """`failed` is parked: its samples are kept, and its `failure` names the cause."""

    RECEIVING = "receiving"
    QUEUED = "queued"
    ANALYSED = "analysed"
    FAILED = "failed"

    @property
    def is_settled(self) -> bool:
        return self in (RecordingState.ANALYSED, RecordingState.FAILED)
