"""Export of everything stored about one patient. docs/access.md lists the archive's files."""

import json
from collections.abc import AsyncIterator, Callable, Iterator, Sequence
from typing import Any, TypeVar

from sqlmodel import Session

from kinetar.recording import Placement
from kinetar_server.accounts.access import Caller
from kinetar_server.core import spreadsheet
from kinetar_server.core.archive import ArchiveFile
from kinetar_server.core.errors import ErrorCode, ServiceError
from kinetar_server.core.schemas import Model
from kinetar_server.core.spreadsheet import models_to_csv
from kinetar_server.exports.probabilities import PROBABILITY_COLUMNS, probability_cells
from kinetar_server.exports.services import ExportServices
from kinetar_server.overview import audit_log, patient_list, recording_list, visit_list
from kinetar_server.overview.schemas import (
    AuditEntry,
    AuditQuery,
    RecordingDetail,
    RecordingQuery,
    RecordingSummary,
    VisitQuery,
)
from kinetar_server.patients import camera_agreements, consents
from kinetar_server.patients import queries as patients
from kinetar_server.patients.schemas import MedicationChange
from kinetar_server.patients.tables import PatientRow
from kinetar_server.ratings import queries as ratings
from kinetar_server.ratings.schemas import Rating
from kinetar_server.recordings import queries as recordings
from kinetar_server.recordings.samples import load_recording
from kinetar_server.recordings.work import export_stored
from kinetar_server.studies import entries

Q = TypeVar("Q", bound=Model)
PATIENT_EXPORT_FORMAT = 1
_VISIT_COLUMNS = (
    "id",
    "started_at",
    "utc_offset_min",
    "bad_moment",
    "medication",
    "last_dose",
    "finished",
)
_RECORDING_COLUMNS = (
    *("id", "task", "side", "recorded_at", "utc_offset_min", "source", "state", "complete"),
    *("failure", "medication", "last_dose", "bad_moment"),
)
_STANDING_COLUMNS = ("height_m", "support")
_STUDY_COLUMNS = ("recording", "study", "group", "has_video", "medium", "rated_at", "score")
_RESULT_COLUMNS = ("score", "score_continuous", "unscored", "scorer", "method_version")


async def files(
    service: ExportServices, caller: Caller, patient: PatientRow
) -> AsyncIterator[ArchiveFile]:
    """Yield the name and content of each file in a patient's export.

    Args:
        service: The store, the worker and the sections that other features add.
        caller: Who asked for the export.
        patient: The patient.
    """
    tables, details = await service.database.read(_tables, service, caller, patient)
    for file in tables:
        yield file
    for recording in details:
        document = recording.model_dump_json(exclude={"already_stored"})
        yield f"recordings/{recording.id}/recording.json", document.encode()
        async for name, content in _sample_files(service, caller, recording):
            yield f"recordings/{recording.id}/{name}", content


async def _sample_files(
    service: ExportServices, caller: Caller, recording: RecordingSummary
) -> AsyncIterator[ArchiveFile]:
    """Yield a CSV file for each sensor or, if decoding fails, the error and the stored bytes."""
    row = await service.database.read(recordings.require, caller, recording.id)
    stored = await service.database.read(load_recording, row)
    try:
        for placement in map(Placement, row.placements):
            table = await service.request_worker.call(export_stored, stored, placement)
            yield f"{placement}.csv", table
    except ServiceError as error:
        if error.code is ErrorCode.UNAVAILABLE:
            raise
        yield "unreadable.txt", error.message.encode()
        yield "samples.bin", b"".join(stored.payloads)


def _tables(
    session: Session, service: ExportServices, caller: Caller, patient: PatientRow
) -> tuple[list[ArchiveFile], list[RecordingDetail]]:
    """Return the files that need no samples, and the details of the patient's recordings."""
    code = patient.code
    summaries = _all_pages(
        lambda q: recording_list.page(session, caller, q, service.kinds),
        RecordingQuery(patient=code),
    )
    details = [recording_list.detail(session, caller, summary.id) for summary in summaries]
    visits = list(
        _all_pages(lambda q: visit_list.page(session, caller, q), VisitQuery(patient=code))
    )
    audit_entries = _all_pages(lambda q: audit_log.page(session, q), AuditQuery(patient=code))
    detail = patient_list.detail(session, patient.id, service.kinds)
    sections = [query(session, patient.id) for query in service.patient_export_sections]
    profile = {
        "format": PATIENT_EXPORT_FORMAT,
        **detail.model_dump(mode="json", exclude={"attention", "medication_changes"}),
        **{key: value for section in sections for key, value in section.fields.items()},
        "plans": patients.plan_history(session, patient.id),
        "consents": [c.model_dump(mode="json") for c in consents.history(session, patient.id)],
        "camera_agreements": [
            each.model_dump(mode="json") for each in camera_agreements.history(session, patient.id)
        ],
    }
    rating_rows = (
        [recording.id, *dict(rating).values()]
        for recording in details
        for rating in ratings.history(session, recordings.require(session, caller, recording.id).id)
    )
    visit_rows = (
        [
            *spreadsheet.attribute_cells(visit, _VISIT_COLUMNS),
            " ".join(f"{step.task}/{step.side}" for step in visit.not_done),
            " ".join(str(recording.id) for recording in visit.recordings),
            " ".join(f"{step.task}/{step.side}/{step.reason}" for step in visit.skipped),
        ]
        for visit in visits
    )
    return [
        ("patient.json", json.dumps(profile, indent=2).encode()),
        ("recordings.csv", _recording_table(details)),
        (
            "visits.csv",
            spreadsheet.csv_file(
                [*_VISIT_COLUMNS, "not_done", "recordings", "skipped"], visit_rows
            ),
        ),
        ("ratings.csv", spreadsheet.csv_file(["recording", *Rating.model_fields], rating_rows)),
        ("medication.csv", models_to_csv(MedicationChange, detail.medication_changes)),
        *(file for section in sections for file in section.files),
        (
            "studies.csv",
            spreadsheet.csv_file(_STUDY_COLUMNS, entries.of_patient(session, patient.id)),
        ),
        ("audit.csv", models_to_csv(AuditEntry, audit_entries)),
    ], details


def _recording_table(details: Sequence[RecordingDetail]) -> bytes:
    all_measures = [
        recording.assessment.measures if recording.assessment else {} for recording in details
    ]
    keys = list(dict.fromkeys(key for measures in all_measures for key in measures))
    rows = (
        [
            *spreadsheet.attribute_cells(recording, _RECORDING_COLUMNS),
            *spreadsheet.attribute_cells(recording.assessment, _RESULT_COLUMNS),
            *map(measures.get, keys),
            *probability_cells(
                recording.assessment.score_probabilities if recording.assessment else None
            ),
            *spreadsheet.attribute_cells(recording, _STANDING_COLUMNS),
        ]
        for recording, measures in zip(details, all_measures, strict=True)
    )
    header = [
        *_RECORDING_COLUMNS,
        *_RESULT_COLUMNS,
        *keys,
        *PROBABILITY_COLUMNS,
        *_STANDING_COLUMNS,
    ]
    return spreadsheet.csv_file(header, rows)


def _all_pages(fetch_page: Callable[[Q], Any], query: Q) -> Iterator[Any]:
    """Yield the items of every page that `fetch_page` returns for `query`."""
    while (page := fetch_page(query)).next_cursor:
        yield from page.items
        query = query.model_copy(update={"cursor": page.next_cursor})
    yield from page.items
