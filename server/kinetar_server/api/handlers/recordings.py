"""Stored recordings."""

import asyncio
from contextlib import suppress
from datetime import timedelta
from uuid import uuid4

from aiohttp import hdrs, web

from kinetar.readers import ReadOptions
from kinetar.tasks import find_task
from kinetar_server.api.call import Call
from kinetar_server.errors import ErrorCode, ServiceError
from kinetar_server.jobs import uploads, work
from kinetar_server.jobs.analyst import load_recording
from kinetar_server.models import recordings as models
from kinetar_server.store import erasure, intake, recordings
from kinetar_server.store.tables import RecordingRow
from kinetar_server.vocabulary import DAILY_WEAR
from kinetar_server.wear.parts import beginning

_UPLOAD_PATIENCE_S = 20  # After that the reply shows the recording as queued.


async def list_recordings(call: Call, query: models.RecordingQuery) -> models.RecordingPage:
    await call.note_filter(query.patient)
    return await call.database.read(recordings.page, call.caller, query)


async def get_recording(call: Call) -> models.RecordingDetail:
    return await call.database.read(recordings.detail, call.caller, (await call.recording()).uuid)


async def get_animation(call: Call, query: models.AnimationQuery) -> models.PackedAnimation:
    return await animation_of(call, await call.recording(), query.start_s)


async def delete_recording(call: Call) -> None:
    await call.commit(erasure.delete_recording, (await call.recording()).id)
    await call.database.scrub()


async def get_samples(call: Call, query: models.SamplesQuery) -> web.Response:
    stored = await call.database.read(load_recording, await call.recording())
    csv = await call.service.request_worker.call(work.export_stored, stored, query.placement)
    disposition = f'attachment; filename="{call.path_id}_{query.placement}.csv"'
    return web.Response(
        body=csv, content_type="text/csv", headers={hdrs.CONTENT_DISPOSITION: disposition}
    )


async def inspect_files(
    call: Call, form: models.FilesForm, files: uploads.Files
) -> models.Inspection:
    """Says how one sensor's files would be read. Nothing is stored."""
    if len(files) != 1:
        raise ServiceError(ErrorCode.BAD_REQUEST, "Send the files of one placement.")
    [(placement, own)] = files.items()
    options = form.options.get(placement, ReadOptions())
    return await call.service.request_worker.call(uploads.inspect, own, options)


async def upload_recording(
    call: Call, form: models.UploadForm, files: uploads.Files
) -> models.RecordingDetail:
    """Daily wear is stored in parts, and the reply is of the first."""
    if form.task != DAILY_WEAR:
        find_task(form.task).lead_placement(files)
    elif form.visit:
        raise ServiceError(ErrorCode.BAD_REQUEST, "Daily wear is part of no visit: leave it out.")
    patient = await call.patient(form.patient)
    worker = call.service.request_worker
    parts, duration_s = await worker.call(uploads.read, form.task, files, form.options)
    began_at = form.recorded_at
    if form.task == DAILY_WEAR:
        began_at = beginning(began_at, duration_s)
    made = [
        (
            intake.NewRecording(
                uuid=uuid4(),
                patient_id=patient.id,
                task=form.task,
                side=form.side,
                placements=list(part.caveats),
                recorded_at=began_at and began_at + timedelta(seconds=part.start_s),
                visit=form.visit,
                caveats=part.caveats,
            ),
            part.batches,
        )
        for part in parts
    ]
    new = made[0][0]
    call.note(recording=new.uuid)
    recording_id = await call.commit(intake.add_uploads, made)
    call.service.queue.wake()
    with suppress(TimeoutError):
        async with asyncio.timeout(_UPLOAD_PATIENCE_S):
            await call.service.queue.settled(recording_id)
    return await call.database.read(recordings.detail, call.caller, new.uuid)


async def animation_of(call: Call, row: RecordingRow, start_s: float = 0) -> models.PackedAnimation:
    stored = await call.database.read(load_recording, row)
    return await call.service.request_worker.call(work.animate_stored, stored, start_s)
