"""All that is stored about one patient, as the files of an archive. docs/access.md lists them."""

import json
from collections.abc import AsyncIterator, Callable, Iterable, Iterator, Sequence
from dataclasses import fields
from typing import Any, TypeVar

from sqlmodel import Session

from kinetar.fluctuation.symptoms import Symptoms
from kinetar.recording import Placement
from kinetar_server.accounts.access import Caller
from kinetar_server.errors import ErrorCode, ServiceError
from kinetar_server.exports import spreadsheet
from kinetar_server.exports.archive import File
from kinetar_server.jobs import work
from kinetar_server.jobs.analyst import load_recording
from kinetar_server.models.audit import AuditEntry, AuditQuery
from kinetar_server.models.patients import MedicationChange
from kinetar_server.models.ratings import Rating
from kinetar_server.models.recordings import RecordingDetail, RecordingQuery, RecordingSummary
from kinetar_server.models.visits import VisitQuery
from kinetar_server.models.wear import MotorTotal
from kinetar_server.service import Service
from kinetar_server.store import audit, consents, overview, patients, ratings, recordings, visits
from kinetar_server.store.tables import PatientRow
from kinetar_server.studies import entries
from kinetar_server.vocabulary import RecordingState
from kinetar_server.wear import measured, notes
from kinetar_server.wire import Model

Q = TypeVar("Q", bound=Model)

DOSSIER_FORMAT = 1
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
_STUDY_COLUMNS = ("recording", "study", "group", "has_video", "medium", "rated_at", "score")
_RESULT_COLUMNS = ("score", "score_continuous", "unscored", "scorer", "method_version")


async def files(service: Service, caller: Caller, patient: PatientRow) -> AsyncIterator[File]:
    tables, listed = await service.database.read(_tables, caller, patient)
    for file in tables:
        yield file
    for recording in listed:
        yield f"recordings/{recording.id}/recording.json", recording.model_dump_json().encode()
        async for name, content in _samples(service, caller, recording):
            yield f"recordings/{recording.id}/{name}", content


async def _samples(
    service: Service, caller: Caller, recording: RecordingSummary
) -> AsyncIterator[File]:
    row = await service.database.read(recordings.find, caller, recording.id)
    stored = await service.database.read(load_recording, row)
    try:
        for placement in map(Placement, row.placements):
            table = await service.request_worker.call(work.export_stored, stored, placement)
            yield f"{placement}.csv", table
    except ServiceError as error:
        if error.code is ErrorCode.UNAVAILABLE:
            raise
        yield "unreadable.txt", error.message.encode()
        yield "samples.bin", b"".join(stored.payloads)


def _tables(
    session: Session, caller: Caller, patient: PatientRow
) -> tuple[list[File], list[RecordingDetail]]:
    code = patient.code
    summaries = _every(lambda q: recordings.page(session, caller, q), RecordingQuery(patient=code))
    listed = [recordings.detail(session, caller, summary.id) for summary in summaries]
    taken = list(_every(lambda q: visits.page(session, caller, q), VisitQuery(patient=code)))
    logged = _every(lambda q: audit.page(session, q), AuditQuery(patient=code))
    detail = overview.detail(session, patient.id)
    about = {
        "format": DOSSIER_FORMAT,
        **detail.model_dump(mode="json", exclude={"attention", "medication_changes"}),
        "dose_times": [d.model_dump(mode="json") for d in notes.dose_history(session, patient.id)],
        "plans": patients.plan_history(session, patient.id),
        "consents": [c.model_dump(mode="json") for c in consents.history(session, patient.id)],
    }
    rating_rows = (
        [recording.id, *dict(rating).values()]
        for recording in listed
        for rating in ratings.history(session, recordings.find(session, caller, recording.id).id)
    )
    visit_rows = (
        [
            *_values(visit, _VISIT_COLUMNS),
            " ".join(f"{step.task}/{step.side}" for step in visit.not_done),
            " ".join(str(recording.id) for recording in visit.recordings),
        ]
        for visit in taken
    )
    return [
        ("patient.json", json.dumps(about, indent=2).encode()),
        ("recordings.csv", _recording_table(listed)),
        ("visits.csv", spreadsheet.table([*_VISIT_COLUMNS, "not_done", "recordings"], visit_rows)),
        ("ratings.csv", spreadsheet.table(["recording", *Rating.model_fields], rating_rows)),
        ("medication.csv", _model_table(MedicationChange, detail.medication_changes)),
        ("motor-totals.csv", _model_table(MotorTotal, notes.totals(session, patient.id))),
        ("wear.csv", _wear_table(session, caller, listed)),
        ("studies.csv", spreadsheet.table(_STUDY_COLUMNS, entries.of_patient(session, patient.id))),
        ("audit.csv", _model_table(AuditEntry, logged)),
    ], listed


def _recording_table(listed: Sequence[RecordingDetail]) -> bytes:
    measures_of = [
        recording.assessment.measures if recording.assessment else {} for recording in listed
    ]
    keys = list(dict.fromkeys(key for measures in measures_of for key in measures))
    rows = (
        [
            *_values(recording, _RECORDING_COLUMNS),
            *_values(recording.assessment, _RESULT_COLUMNS),
            *map(measures.get, keys),
        ]
        for recording, measures in zip(listed, measures_of, strict=True)
    )
    return spreadsheet.table([*_RECORDING_COLUMNS, *_RESULT_COLUMNS, *keys], rows)


def _wear_table(session: Session, caller: Caller, listed: Sequence[RecordingDetail]) -> bytes:
    columns = ["start_s", "end_s", *(field.name for field in fields(Symptoms))]
    rows = (
        [recording.id, *_values(each, columns), *_values(each.ankle, columns[2:])]
        for recording in listed
        if recording.state is RecordingState.KEPT
        and (part := measured.find(session, recordings.find(session, caller, recording.id).id))
        for each in part.rounds
    )
    return spreadsheet.table(["recording", *columns, *(f"ankle_{c}" for c in columns[2:])], rows)


def _model_table(model: type[Model], items: Iterable[Model]) -> bytes:
    return spreadsheet.table(list(model.model_fields), (dict(item).values() for item in items))


def _values(source: object | None, names: Iterable[str]) -> list[object]:
    return [None if source is None else getattr(source, name) for name in names]


def _every(page_of: Callable[[Q], Any], query: Q) -> Iterator[Any]:
    while (page := page_of(query)).next_cursor:
        yield from page.items
        query = query.model_copy(update={"cursor": page.next_cursor})
    yield from page.items
