"""The sources and states of a recording, and a patient's answers in a visit."""

from enum import StrEnum


class Source(StrEnum):
    """How a recording's samples reached the server."""

    STREAM = "stream"
    UPLOAD = "upload"
    PUSH = "push"


class RecordingState(StrEnum):
    """How far a recording has come, from the arrival of its samples to its result.

    A `failed` recording could not be analysed, and keeps its samples and the cause. `kept` is the
    final state of daily wear, which is measured but not scored.
    """

    RECEIVING = "receiving"
    QUEUED = "queued"
    ANALYSED = "analysed"
    FAILED = "failed"
    KEPT = "kept"

    @property
    def is_finished(self) -> bool:
        """Whether the recording is neither receiving samples nor waiting for its analysis."""
        return self not in (RecordingState.RECEIVING, RecordingState.QUEUED)


class Medication(StrEnum):
    """How well the patient says their medication is working."""

    ON = "on"
    OFF = "off"
    DYSKINESIA = "dyskinesia"
    UNSURE = "unsure"


class LastDose(StrEnum):
    """How long before the visit the patient took their last dose."""

    UNDER_1H = "under-1h"
    FROM_1H = "1-2h"
    FROM_2H = "2-3h"
    FROM_3H = "3-4h"
    OVER_4H = "over-4h"
    UNKNOWN = "unknown"


class Signs(StrEnum):
    """The sign convention of an app's acceleration. With `ios`, "up" reads -9.8 m/s² at rest."""

    STANDARD = "standard"
    IOS = "ios"


class Modality(StrEnum):
    """A motion sensor or a camera. They measure different angles, so trends keep them apart."""

    SENSOR = "sensor"
    CAMERA = "camera"
