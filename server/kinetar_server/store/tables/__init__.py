"""The schema. Every change here needs a migration in `migrations/versions`."""

from kinetar_server.store.tables.accounts import AuditRow, UserRow, UserTokenKind, UserTokenRow
from kinetar_server.store.tables.base import Row
from kinetar_server.store.tables.patients import (
    AssignmentRow,
    ConsentRow,
    MedicationChangeRow,
    PatientRow,
    PatientTokenKind,
    PatientTokenRow,
    PlanRow,
    VisitRow,
)
from kinetar_server.store.tables.ratings import ClipRow, RatingRow
from kinetar_server.store.tables.recordings import (
    BatchRow,
    ChangeRow,
    PushRow,
    RecordingRow,
    ResultRow,
)
from kinetar_server.store.tables.scorers import LearntFromRow, ScorerFileRow, ScorerRow
from kinetar_server.store.tables.studies import (
    EntryRow,
    RaterRow,
    ReplayRow,
    ShowingRow,
    StudyMemberRow,
    StudyRow,
    VideoRow,
)
from kinetar_server.store.tables.wear import DoseTimesRow, MotorTotalRow, WearRow

__all__ = [
    "AssignmentRow",
    "AuditRow",
    "BatchRow",
    "ChangeRow",
    "ClipRow",
    "ConsentRow",
    "DoseTimesRow",
    "EntryRow",
    "LearntFromRow",
    "MedicationChangeRow",
    "MotorTotalRow",
    "PatientRow",
    "PatientTokenKind",
    "PatientTokenRow",
    "PlanRow",
    "PushRow",
    "RaterRow",
    "RatingRow",
    "RecordingRow",
    "ReplayRow",
    "ResultRow",
    "Row",
    "ScorerFileRow",
    "ScorerRow",
    "ShowingRow",
    "StudyMemberRow",
    "StudyRow",
    "UserRow",
    "UserTokenKind",
    "UserTokenRow",
    "VideoRow",
    "VisitRow",
    "WearRow",
]
