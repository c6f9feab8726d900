"""Forms and responses of the upload routes."""

from datetime import UTC, datetime, timedelta
from uuid import UUID

from pydantic import Field, Json, field_validator

from kinetar.readers.options import ReadOptions
from kinetar.readers.summary import Summary
from kinetar.recording import Placement, Side
from kinetar_server.core.schemas import Input, LocalTime, Model
from kinetar_server.patients.schemas import PatientCode

_MAX_CLOCK_SKEW = timedelta(minutes=10)


class FilesForm(Input):
    """A form with each sensor's files in a field named after the sensor's placement."""

    options: Json[dict[Placement, ReadOptions]] = Field(default_factory=dict)
    """For each placement, how to read its files."""


class Inspection(Model):
    """How one sensor's files would be read."""

    summary: Summary | None
    problem: str | None
    """Why the files cannot be read, if there is no summary."""
    columns: list[str]
    """The headings of the first table."""


class UploadForm(FilesForm):
    """A recording to upload. Each sensor's files are in a field named after its placement."""

    patient: PatientCode
    task: str
    side: Side | None = None
    recorded_at: LocalTime | None = None
    visit: UUID | None = None
    """The id of one of the patient's visits to join, or a new id to start a visit."""

    @field_validator("recorded_at")
    @classmethod
    def _is_past(cls, time: datetime | None) -> datetime | None:
        if time and time > datetime.now(UTC) + _MAX_CLOCK_SKEW:
            raise ValueError("This time is in the future: check its date")
        return time
