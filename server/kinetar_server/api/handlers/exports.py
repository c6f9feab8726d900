"""Pseudonymous exports."""

from collections.abc import AsyncIterator

from aiohttp import web
from sqlmodel import Session

from kinetar_server.api import downloads
from kinetar_server.api.call import Call
from kinetar_server.exports import archive, research
from kinetar_server.exports.pseudonyms import Pseudonyms
from kinetar_server.jobs import media
from kinetar_server.jobs.analyst import load_recording
from kinetar_server.models.recordings import ReplayQuery
from kinetar_server.models.studies import ExportQuery
from kinetar_server.store.tables import PatientRow
from kinetar_server.vocabulary import ExportFormat


async def export_research_data(call: Call, query: ExportQuery) -> web.StreamResponse:
    await call.note_filter(query.patient)
    call.note(detail=research.described(query), recording=query.recording)
    service = call.service
    worker = service.slow_worker if query.format is ExportFormat.MP4 else service.request_worker
    chunks = archive.zipped(research.files(call.database, worker, query, call.user))
    return await downloads.send(call, f"kinetar-{query.format}.zip", "application/zip", chunks)


async def export_replay(call: Call, query: ReplayQuery) -> web.StreamResponse:
    row, service = await call.recording(), call.service
    patient = await call.database.read(Session.get_one, PatientRow, row.patient_id)
    worker = service.slow_worker if query.format == "mp4" else service.request_worker

    async def chunks() -> AsyncIterator[bytes]:
        stored = await call.database.read(load_recording, row)
        yield await worker.call(media.replay_file, stored, query.format)

    name = f"{Pseudonyms(patient.uuid).recording(row.uuid)}.{query.format}"
    return await downloads.send(call, name, "application/octet-stream", chunks())
