"""The services that the export routes need."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from sqlmodel import Session

from kinetar_server.core.archive import ArchiveFile
from kinetar_server.recordings.services import RecordingServices


@dataclass(frozen=True, kw_only=True)
class PatientExportSection:
    """What a feature above `exports` adds to a patient's export.

    Attributes:
        fields: Further keys of `patient.json`, with values that can be written as JSON.
        files: Further files of the archive.
    """

    fields: Mapping[str, object]
    files: Sequence[ArchiveFile]


@dataclass(frozen=True, kw_only=True)
class ExportServices(RecordingServices):
    """The services of recordings, and those of exports.

    Attributes:
        patient_export_sections: Queries of higher features. Each takes a patient's id, and returns
            what its feature stores about them.
    """

    patient_export_sections: Sequence[Callable[[Session, int], PatientExportSection]]
