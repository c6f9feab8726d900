"""The channels and actions that the audit log records."""

from enum import StrEnum


class Channel(StrEnum):
    """How someone reached the server."""

    SESSION = "session"
    API_TOKEN = "api-token"
    PATIENT_LINK = "patient-link"
    COMMAND_LINE = "command-line"


class Action(StrEnum):
    """An action that the audit log records."""

    SAW_LIST = "saw-list"
    SAW_PATIENT = "saw-patient"
    SAW_RECORDING = "saw-recording"
    WATCHED_LIVE = "watched-live"
    SAW_AUDIT_LOG = "saw-audit-log"
    SAW_STUDY = "saw-study"
    SAW_UPLOAD = "saw-upload"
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
    BEGAN_UPLOAD = "began-upload"
    UPLOADED = "uploaded"
    DELETED_UPLOAD = "deleted-upload"
    DELETED_RECORDING = "deleted-recording"
    ERASED_PATIENT = "erased-patient"
    ADDED_PATIENT = "added-patient"
    CHANGED_PLAN = "changed-plan"
    ISSUED_LINK = "issued-link"
    REVOKED_LINK = "revoked-link"
    RECORDED_CONSENT = "recorded-consent"
    ANSWERED_ABOUT_CAMERA = "answered-about-camera"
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
    def is_view(self) -> bool:
        """Whether the action only looks at data, so that repeats of it are logged once."""
        return self.startswith(("saw-", "watched-"))

    @property
    def may_delete_data(self) -> bool:
        """Whether the action may delete data about a patient, which must then leave the disk."""
        return self.startswith(("deleted-", "erased-")) or self in (
            Action.RECORDED_CONSENT,
            Action.CHANGED_STUDY,
            Action.CHANGED_SCORER,
        )
