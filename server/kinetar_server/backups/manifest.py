"""The manifest, which lists a backup's contents. docs/deployment.md describes the format."""

import lzma
import zipfile
import zlib
from datetime import UTC
from typing import Annotated
from uuid import UUID

from pydantic import AfterValidator, AwareDatetime, BaseModel, NonNegativeInt
from sqlmodel import Session, func, select

from kinetar_server.patients.tables import PatientRow
from kinetar_server.recordings.tables import RecordingRow

FORMAT = 1
MANIFEST = "kinetar-backup.json"
# `zipfile` raises RuntimeError for an encrypted archive or an unknown compression method.
DAMAGED_ARCHIVE_ERRORS = (
    zipfile.BadZipFile,
    zlib.error,
    lzma.LZMAError,
    EOFError,
    RuntimeError,
    ValueError,
)


class Member(BaseModel):
    """The size and the hexadecimal SHA-256 digest of one file in a backup."""

    size_bytes: NonNegativeInt
    sha256: str


class AnyManifest(BaseModel):
    """The field that the manifests of all format versions share, which is read first."""

    format: int


class Manifest(AnyManifest):
    """The description of a backup in the current format.

    Attributes:
        version: The version of Kinetar that made the backup.
        made_at: When the backup was started, in UTC.
        patients: The number of patients.
        recordings: The number of recordings.
        database: The SQLite file that holds all tables.
        videos: The video files, by name.
        missing_videos: The videos that a study refers to, but whose files were not found.
        erasures_path: The file in which the server keeps its record of erasures up to date.
    """

    version: str
    made_at: Annotated[AwareDatetime, AfterValidator(lambda time: time.astimezone(UTC))]
    patients: int
    recordings: int
    database: Member
    videos: dict[UUID, Member]
    missing_videos: list[UUID]
    erasures_path: str | None = None


def video_path(name: UUID) -> str:
    """Return the path within a backup of the video called `name`."""
    return f"videos/{name}.mp4"


def count_patients_and_recordings(session: Session) -> tuple[int, int]:
    """Return the number of patients and the number of recordings in the store."""
    count = select(func.count())
    return (
        session.exec(count.select_from(PatientRow)).one(),
        session.exec(count.select_from(RecordingRow)).one(),
    )
