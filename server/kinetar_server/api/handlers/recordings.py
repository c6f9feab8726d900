"""Stored recordings."""

import asyncio
from contextlib import suppress
from uuid import uuid4

from aiohttp import hdrs, web

from kinetar.recording import Placement
from kinetar.tasks import find_task
from kinetar_server.api.call import Call
from kinetar_server.jobs import work
from kinetar_server.jobs.queue import load_recording
from kinetar_server.models import recordings as models
from kinetar_server.store import intake, patients, recordings

_UPLOAD_PATIENCE_S = 20  # After that the reply shows the recording as queued.


async def list_recordings(call: Call, query: models.RecordingQuery) -> models.RecordingPage:
    return await call.database.read(recordings.page, call.caller, query)


async def get_recording(call: Call) -> models.RecordingDetail:
    return await call.database.read(recordings.detail, call.caller, call.path_id)


async def get_animation(call: Call) -> models.PackedAnimation:
    return await call.service.request_worker.call(work.animate_stored, await _load(call))


async def get_samples(call: Call, query: models.SamplesQuery) -> web.Response:
    worker = call.service.request_worker
    csv = await worker.call(work.export_stored, await _load(call), query.placement)
    disposition = f'attachment; filename="{call.path_id}_{query.placement}.csv"'
    return web.Response(
        body=csv, content_type="text/csv", headers={hdrs.CONTENT_DISPOSITION: disposition}
    )


async def upload_recording(
    call: Call, form: models.UploadForm, files: dict[Placement, work.UploadedFile]
) -> models.RecordingDetail:
    find_task(form.task).lead_placement(files)
    patient = await call.database.read(patients.require, form.patient)
    batches = await call.service.request_worker.call(work.read_uploads, form.task, files)
    new = intake.NewRecording(
        uuid=uuid4(),
        patient_id=patient.id,
        task=form.task,
        side=form.side,
        placements=list(files),
        recorded_at=form.recorded_at,
    )
    recording_id = await call.database.write(intake.add_upload, new, batches)
    call.service.queue.wake()
    with suppress(TimeoutError):
        await asyncio.wait_for(call.service.queue.settled(recording_id), _UPLOAD_PATIENCE_S)
    return await call.database.read(recordings.detail, call.caller, new.uuid)


async def _load(call: Call) -> work.StoredRecording:
    row = await call.database.read(recordings.find, call.caller, call.path_id)
    return await call.database.read(load_recording, row)
