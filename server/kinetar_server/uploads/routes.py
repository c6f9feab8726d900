"""Routes that inspect and upload recording files in one request."""

import asyncio
from collections.abc import Collection
from contextlib import suppress
from typing import Any
from uuid import uuid4

from sqlmodel import Session

from kinetar.readers import ReadOptions
from kinetar.recording import Placement
from kinetar_server.accounts.access import Access
from kinetar_server.accounts.routing import Call, Router
from kinetar_server.audit.enums import Action
from kinetar_server.core.errors import ErrorCode, ServiceError
from kinetar_server.overview import recording_list
from kinetar_server.overview.schemas import RecordingDetail
from kinetar_server.patients.routes import require_patient
from kinetar_server.recordings import intake
from kinetar_server.recordings.kinds import RecordingKind
from kinetar_server.recordings.services import RecordingServices
from kinetar_server.uploads import duplicates, schemas, work
from kinetar_server.uploads.forms import read_form

_ANALYSIS_WAIT_S = 20  # After this wait, the response shows the recording as queued.


router = Router[RecordingServices]()


@router.route("POST", "/api/v1/inspections", Access.CLINIC, form=schemas.FilesForm)
async def inspect_files(call: Call[RecordingServices]) -> schemas.Inspection:
    """Describe how one sensor's files would be read. Nothing is stored."""
    form, files = await read_form(call.request, schemas.FilesForm)
    if len(files) != 1:
        raise ServiceError(ErrorCode.BAD_REQUEST, "Send the files of one placement.")
    [(placement, sensor_files)] = files.items()
    options = form.options.get(placement, ReadOptions())
    worker = call.service.request_worker
    return await worker.call(work.inspect, sensor_files, options, work.MAX_FORM_UNPACKED_BYTES)


@router.route(
    "POST",
    "/api/v1/recordings",
    Access.CLINIC,
    Action.UPLOADED,
    status=201,
    form=schemas.UploadForm,
)
async def upload_recording(call: Call[RecordingServices]) -> RecordingDetail:
    """Store uploaded files. If they are stored in several parts, describe the first.

    If the patient already has an upload of the same samples, with the same task, placements and
    side, nothing is added. The reply then describes that recording, with `already_stored` set.
    """
    form, files = await read_form(call.request, schemas.UploadForm)
    kind = call.service.kinds.of(form.task)
    renamed = stored_placements(kind, form, files)
    files = {renamed[place]: each for place, each in files.items()}
    options = {renamed.get(place, place): each for place, each in form.options.items()}
    patient = await require_patient(call, form.patient)
    scratch = call.service.settings.data
    reading = work.Reading(kind, form.task, files, options, work.MAX_FORM_UNPACKED_BYTES, scratch)
    parts = await call.service.request_worker.call(work.read, reading)
    upload = intake.NewRecording(
        uuid=uuid4(),
        patient_id=patient.id,
        task=form.task,
        side=form.side,
        placements=list(files),
        recorded_at=kind.start_time(form.recorded_at, parts[-1].end_s),
        visit=form.visit,
        height_m=form.height_m,
        support=form.support,
    )

    def store(session: Session) -> duplicates.StoredUpload:
        stored = duplicates.store(session, upload, parts, form.zone)
        detail = "already stored" if stored.already_stored else None
        call.audit(recording=stored.uuid, detail=detail)
        return stored

    await duplicates.add_missing_digests(call.database, patient.id, form.task)
    stored = await call.commit(store)
    call.service.queue.wake()
    with suppress(TimeoutError):
        async with asyncio.timeout(_ANALYSIS_WAIT_S):
            await call.service.queue.wait_until_finished(stored.recording_id)
    recording = await call.database.read(recording_list.detail, call.caller, stored.uuid)
    return recording.model_copy(update={"already_stored": stored.already_stored})


def stored_placements(
    kind: RecordingKind[Any], fields: schemas.RecordingFields, placements: Collection[Placement]
) -> dict[Placement, Placement]:
    """Check an upload before its files are read.

    Args:
        kind: The kind of the recording.
        fields: What the sender says about it.
        placements: Where the sender says that the sensors are.

    Returns:
        For each of `placements`, the name under which it is stored.
    """
    stored = kind.segments(fields.task, placements, fields.side)
    kind.check_start(fields.task, stored, fields.visit)
    return dict(zip(placements, stored, strict=True))
