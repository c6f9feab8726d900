"""The sources and states of a recording, and a patient's answers in a visit."""

from enum import StrEnum


class Source(StrEnum):
    STREAM = "stream"
    UPLOAD = "upload"
    PUSH = "push"


class RecordingState(StrEnum):
    """`failed` is parked with its samples and a cause. `kept` is daily wear, once measured."""

    RECEIVING = "receiving"
    QUEUED = "queued"
    ANALYSED = "analysed"
    FAILED = "failed"
    KEPT = "kept"

    @property
    def is_finished(self) -> bool:
        return self not in (RecordingState.RECEIVING, RecordingState.QUEUED)


class Medication(StrEnum):
    """How the patient says it is working."""

    ON = "on"
    OFF = "off"
    DYSKINESIA = "dyskinesia"
    UNSURE = "unsure"


class LastDose(StrEnum):
    """How long before the visit it was taken."""

    UNDER_1H = "under-1h"
    FROM_1H = "1-2h"
    FROM_2H = "2-3h"
    FROM_3H = "3-4h"
    OVER_4H = "over-4h"
    UNKNOWN = "unknown"


class Signs(StrEnum):
    """Of an app's acceleration. `ios` is reversed: -9.8 along "up" at rest."""

    STANDARD = "standard"
    IOS = "ios"
