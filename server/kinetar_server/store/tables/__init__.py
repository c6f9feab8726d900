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

__all__ = [
    "AssignmentRow",
    "AuditRow",
    "BatchRow",
    "ChangeRow",
    "ClipRow",
    "ConsentRow",
    "MedicationChangeRow",
    "PatientRow",
    "PatientTokenKind",
    "PatientTokenRow",
    "PlanRow",
    "PushRow",
    "RatingRow",
    "RecordingRow",
    "ResultRow",
    "Row",
    "UserRow",
    "UserTokenKind",
    "UserTokenRow",
    "VisitRow",
]
