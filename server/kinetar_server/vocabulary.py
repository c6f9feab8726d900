"""The few words that the store, the API and the command line share."""

from enum import StrEnum

NAME_PATTERN = r"^[A-Za-z0-9][A-Za-z0-9._@-]{0,63}$"
"""User names and patient codes."""

DAILY_WEAR = "daily-wear"
"""Stands for the task of a recording that holds none."""


class Role(StrEnum):
    ADMIN = "admin"
    CLINICIAN = "clinician"
    RESEARCHER = "researcher"
    RATER = "rater"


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
    def is_settled(self) -> bool:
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


class Medium(StrEnum):
    """In which a study's raters see a recording."""

    AVATAR = "avatar"
    VIDEO = "video"


class StudyState(StrEnum):
    """Only a draft's design can change."""

    DRAFT = "draft"
    RATING = "rating"
    CLOSED = "closed"


class TrainingState(StrEnum):
    QUEUED = "queued"
    TRAINING = "training"
    READY = "ready"
    FAILED = "failed"


class ExportFormat(StrEnum):
    CSV = "csv"
    BIDS = "bids"
    FHIR = "fhir"
    GLB = "glb"
    BVH = "bvh"
    MP4 = "mp4"


class Channel(StrEnum):
    """How someone reached the server."""

    SESSION = "session"
    API_TOKEN = "api-token"
    PATIENT_LINK = "patient-link"
    COMMAND_LINE = "command-line"


class Action(StrEnum):
    """What the audit log says that someone did."""

    SAW_LIST = "saw-list"
    SAW_PATIENT = "saw-patient"
    SAW_RECORDING = "saw-recording"
    WATCHED_LIVE = "watched-live"
    SAW_AUDIT_LOG = "saw-audit-log"
    SAW_STUDY = "saw-study"
    WATCHED_VIDEO = "watched-video"
    RATED = "rated"
    REVIEWED = "reviewed"
    EXPORTED_SAMPLES = "exported-samples"
    EXPORTED_PATIENT = "exported-patient"
    EXPORTED_AUDIT_LOG = "exported-audit-log"
    EXPORTED_REPLAY = "exported-replay"
    EXPORTED_RESEARCH_DATA = "exported-research-data"
    CHANGED_STUDY = "changed-study"
    DELETED_STUDY = "deleted-study"
    ANSWERED_QUESTIONNAIRE = "answered-questionnaire"
    TRAINED_SCORER = "trained-scorer"
    CHANGED_SCORER = "changed-scorer"
    UPLOADED = "uploaded"
    DELETED_RECORDING = "deleted-recording"
    ERASED_PATIENT = "erased-patient"
    ADDED_PATIENT = "added-patient"
    CHANGED_PLAN = "changed-plan"
    ISSUED_LINK = "issued-link"
    REVOKED_LINK = "revoked-link"
    RECORDED_CONSENT = "recorded-consent"
    ASSIGNED_CLINICIANS = "assigned-clinicians"
    ASSIGNED_RATERS = "assigned-raters"
    ADDED_MEDICATION_CHANGE = "added-medication-change"
    DELETED_MEDICATION_CHANGE = "deleted-medication-change"
    SET_DOSE_TIMES = "set-dose-times"
    ADDED_MOTOR_TOTAL = "added-motor-total"
    DELETED_MOTOR_TOTAL = "deleted-motor-total"
    SIGNED_IN = "signed-in"
    FAILED_TO_SIGN_IN = "failed-to-sign-in"
    SIGNED_OUT = "signed-out"
    ADDED_USER = "added-user"
    CHANGED_USER = "changed-user"
    RESET_USER = "reset-user"
    SET_PASSWORD = "set-password"
    ISSUED_TOKEN = "issued-token"
    REVOKED_TOKEN = "revoked-token"
    BACKED_UP = "backed-up"
    RESTORED = "restored"
    REANALYSED = "reanalysed"

    @property
    def is_a_look(self) -> bool:
        return self.startswith(("saw-", "watched-"))

    @property
    def may_drop_videos(self) -> bool:
        """Whether files may have lost the rows that they belong to."""
        return self in (
            Action.CHANGED_STUDY,
            Action.DELETED_STUDY,
            Action.DELETED_RECORDING,
            Action.RECORDED_CONSENT,
            Action.ERASED_PATIENT,
        )

    @property
    def may_end_access(self) -> bool:
        """Whether open sockets must prove their right again."""
        return self in (
            Action.SIGNED_OUT,
            Action.CHANGED_USER,
            Action.RESET_USER,
            Action.SET_PASSWORD,
            Action.REVOKED_TOKEN,
            Action.ISSUED_LINK,
            Action.REVOKED_LINK,
            Action.ASSIGNED_CLINICIANS,
            Action.ERASED_PATIENT,
        )
