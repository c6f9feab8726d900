"""Forms and responses of the upload routes."""

from datetime import datetime
from functools import cache
from uuid import UUID
from zoneinfo import ZoneInfo, available_timezones

from pydantic import Field, Json, field_validator

from kinetar.readers.options import ReadOptions
from kinetar.readers.summary import Summary
from kinetar.recording import Placement, Side, Support
from kinetar_server.core.clock import is_future
from kinetar_server.core.schemas import Input, LocalTime, Model
from kinetar_server.patients.schemas import HeightM, PatientCode

_time_zones = cache(available_timezones)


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
    is_partial: bool = False
    """Whether the summary covers only the start of a longer recording."""
    starts_at: datetime | None = None
    """What the device's own clock showed at the first sample, if it has one. There is no UTC offset
    if the device keeps local time."""


class RecordingFields(Input):
    """What the sender says about an uploaded recording."""

    patient: PatientCode
    task: str
    side: Side | None = None
    recorded_at: LocalTime | None = None
    time_zone: str | None = None
    """The patient's time zone, such as `Europe/Berlin`. It gives each part of daily wear its own
    UTC offset, in place of that of `recorded_at`, so that the wear follows summer time."""
    visit: UUID | None = None
    """The id of one of the patient's visits to join, or a new id to start a visit."""
    height_m: HeightM | None = None
    """For a standing task, the patient's height. By default, that in their plan."""
    support: Support | None = None
    """For a standing task, the most help that the patient used."""

    @field_validator("recorded_at")
    @classmethod
    def _is_past(cls, time: datetime | None) -> datetime | None:
        if time and is_future(time):
            raise ValueError("This time is in the future: check its date")
        return time

    @field_validator("time_zone")
    @classmethod
    def _is_known(cls, name: str | None) -> str | None:
        if name is not None and name not in _time_zones():
            raise ValueError("Give the name of a time zone, such as Europe/Berlin")
        return name

    @property
    def zone(self) -> ZoneInfo | None:
        """The time zone that `time_zone` names."""
        return ZoneInfo(self.time_zone) if self.time_zone else None


class UploadForm(RecordingFields, FilesForm):
    """A recording to upload. Each sensor's files are in a field named after its placement."""
