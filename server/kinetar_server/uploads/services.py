"""The services that the upload routes need."""

from dataclasses import dataclass

from kinetar_server.recordings.services import RecordingServices
from kinetar_server.uploads.files import UploadFolder
from kinetar_server.uploads.importer import Importer


@dataclass(frozen=True, kw_only=True)
class UploadServices(RecordingServices):
    """The services of recordings, and those of resumable uploads.

    Attributes:
        upload_folder: The files of the resumable uploads.
        importer: Reads them in the background.
    """

    upload_folder: UploadFolder
    importer: Importer
