"""Forms and responses of the upload routes."""

from datetime import UTC, datetime, timedelta
from uuid import UUID

from pydantic import Field, Json, field_validator

from kinetar.readers.options import ReadOptions
from kinetar.readers.summary import Summary
from kinetar.recording import Placement, Side
from kinetar_server.core.schemas import Input, LocalTime, Model
from kinetar_server.patients.schemas import PatientCode

_CLOCKS_APART = timedelta(minutes=10)


class FilesForm(Input):
    """These fields, and each sensor's files in a field named after its placement."""

    options: Json[dict[Placement, ReadOptions]] = Field(default_factory=dict)
    """By placement, how to read the files."""


class Inspection(Model):
    summary: Summary | None
    problem: str | None
    """Why there is no summary."""
    columns: list[str]
    """The headings of the first table."""


class UploadForm(FilesForm):
    patient: PatientCode
    task: str
    side: Side | None = None
    recorded_at: LocalTime | None = None
    visit: UUID | None = None
    """One of the patient's to join, or a new id to begin one."""

    @field_validator("recorded_at")
    @classmethod
    def _is_past(cls, time: datetime | None) -> datetime | None:
        if time and time > datetime.now(UTC) + _CLOCKS_APART:
            raise ValueError("This time is in the future: check its date")
        return time
