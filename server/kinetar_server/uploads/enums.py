"""The states of an import."""

from enum import StrEnum


class ImportState(StrEnum):
    """How far an import has got.

    After a failure or a cancellation it is `undoing` until the parts that it added are deleted.
    """

    QUEUED = "queued"
    READING = "reading"
    UNDOING = "undoing"
    DONE = "done"
    FAILED = "failed"
    CANCELLED = "cancelled"


ACTIVE_STATES = (ImportState.QUEUED, ImportState.READING, ImportState.UNDOING)
