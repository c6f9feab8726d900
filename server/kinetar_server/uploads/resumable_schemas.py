"""Requests and responses of the routes for resumable uploads and their imports."""

from datetime import datetime
from uuid import UUID

from pydantic import Field, NonNegativeInt, field_validator

from kinetar.readers.options import ReadOptions
from kinetar.recording import Placement
from kinetar_server.core.schemas import Input, Model
from kinetar_server.overview.schemas import RecordingDetail
from kinetar_server.patients.schemas import PatientCode
from kinetar_server.uploads.enums import ImportState
from kinetar_server.uploads.schemas import RecordingFields

_MAX_NAME_BYTES = 255


class UploadFile(Input):
    """A file that is about to be sent."""

    name: str
    """Its name, without a folder. Some formats need it. It is deleted with the file."""
    size_bytes: NonNegativeInt

    @field_validator("name")
    @classmethod
    def _is_plain(cls, name: str) -> str:
        has_forbidden = any(each in "/\\" or each < " " for each in name)
        # On Windows, a colon as the second character would name a drive.
        if has_forbidden or name[1:2] == ":" or not name.strip(". "):
            raise ValueError("Give the file's name, without a folder or control characters")
        if len(name.encode()) > _MAX_NAME_BYTES:
            raise ValueError("Give the file a shorter name")
        return name


class NewUpload(Input):
    """One sensor's files, which are about to be sent."""

    patient: PatientCode
    files: list[UploadFile] = Field(min_length=1, max_length=128)
    fingerprint: str | None = Field(default=None, max_length=4096)
    """Any text that changes with the files' contents, such as their times of modification."""

    @field_validator("files")
    @classmethod
    def _are_distinct(cls, files: list[UploadFile]) -> list[UploadFile]:
        if len({file.name.casefold() for file in files}) < len(files):
            raise ValueError("Two files have the same name: rename one, or send them as a zip")
        return files


class Upload(Model):
    """One sensor's files on their way to the server."""

    id: UUID
    patient: str
    size_bytes: int
    """The size of all its files together."""
    offset_bytes: int
    """How many bytes have arrived. The next chunk starts here."""
    expires_at: datetime
    """When it will be deleted, unless a chunk arrives or an import takes it."""


class ChunkQuery(Input):
    """Where a chunk belongs."""

    offset_bytes: NonNegativeInt


class InspectionRequest(Input):
    """How to read an upload for its inspection."""

    options: ReadOptions | None = None


class ImportRequest(RecordingFields):
    """A recording whose files have been sent as uploads."""

    uploads: dict[Placement, UUID] = Field(min_length=1)
    """For each placement, the id of the upload with its files."""
    options: dict[Placement, ReadOptions] = Field(default_factory=dict)
    """For each placement, how to read its files."""


class Import(Model):
    """The reading of uploads into recordings."""

    id: UUID
    patient: str
    state: ImportState
    share_read: float
    """The fraction of the reading that is done, from 0 to 1."""
    parts: int
    """How many parts have been read. Daily wear has one for every 15 minutes."""
    added_parts: int
    """How many of them it has added and not deleted again. The patient had the others already."""
    failure: str | None
    recording: RecordingDetail | None
    """The recording that holds the first part, once the import is done."""


class Uploads(Model):
    """The caller's resumable uploads."""

    chunk_bytes: int
    """The largest chunk that the server accepts."""
    single_request_bytes: int
    """The size up to which a sensor's files are best sent to `POST /api/v1/recordings`. It is that
    of a chunk, or that request's limit if the server has no usable folder for uploads."""
    uploads: list[Upload]
    """The uploads that no import has taken."""
    imports: list[Import]
    """The imports that are under way or ended within the last day, the oldest first."""
