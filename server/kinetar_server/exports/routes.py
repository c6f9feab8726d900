"""Routes that download research data, replays, study reports and a patient's own data."""

from collections.abc import AsyncIterator

from aiohttp import web
from sqlmodel import Session

from kinetar_server.accounts.access import Access
from kinetar_server.accounts.routing import Call, Router
from kinetar_server.audit.enums import Action
from kinetar_server.core import archive
from kinetar_server.exports import patient_export, research, schemas, study_ratings, work
from kinetar_server.exports.enums import ExportFormat
from kinetar_server.exports.schemas import ExportQuery, ReplayQuery
from kinetar_server.exports.services import ExportServices
from kinetar_server.patients.pseudonyms import Pseudonyms
from kinetar_server.patients.routes import audit_patient_filter, require_patient
from kinetar_server.patients.tables import PatientRow
from kinetar_server.recordings.routes import require_recording
from kinetar_server.recordings.samples import load_recording
from kinetar_server.studies.routes import require_study

router = Router[ExportServices]()


@router.route(
    "GET",
    "/api/v1/export",
    Access.RESEARCH,
    Action.EXPORTED_RESEARCH_DATA,
    writes="application/zip",
)
async def export_research_data(
    call: Call[ExportServices], query: ExportQuery
) -> web.StreamResponse:
    """Download a zip of pseudonymised data of the patients who consent to research."""
    await audit_patient_filter(call, query.patient)
    call.audit(detail=research.describe_query(query), recording=query.recording)
    service = call.service
    worker = service.slow_worker if query.format is ExportFormat.MP4 else service.request_worker
    chunks = archive.stream_zip(
        research.files(call.database, worker, query, call.user, service.kinds)
    )
    return await call.send_download(f"kinetar-{query.format}.zip", "application/zip", chunks)


@router.route(
    "GET",
    "/api/v1/recordings/{id}/replay",
    Access.READER,
    Action.EXPORTED_REPLAY,
    writes="application/octet-stream",
)
async def export_replay(call: Call[ExportServices], query: ReplayQuery) -> web.StreamResponse:
    """Download the avatar's replay of a recording, as GLB, BVH or MP4."""
    row, service = await require_recording(call), call.service
    patient = await call.database.read(Session.get_one, PatientRow, row.patient_id)
    worker = service.slow_worker if query.format == "mp4" else service.request_worker

    async def chunks() -> AsyncIterator[bytes]:
        stored = await call.database.read(load_recording, row)
        yield await worker.call(work.replay_file, stored, query.format)

    name = f"{Pseudonyms(patient.uuid).recording(row.uuid)}.{query.format}"
    return await call.send_download(name, "application/octet-stream", chunks())


@router.route(
    "GET",
    "/api/v1/patients/{code}/export",
    Access.CLINIC,
    Action.EXPORTED_PATIENT,
    writes="application/zip",
)
async def export_patient(call: Call[ExportServices]) -> web.StreamResponse:
    """Download a zip of everything that is stored about one patient."""
    patient = await require_patient(call)
    chunks = archive.stream_zip(patient_export.files(call.service, call.caller, patient))
    return await call.send_download(f"{patient.code}.zip", "application/zip", chunks)


@router.route("GET", "/api/v1/studies/{id}/figures", Access.RESEARCH, Action.SAW_STUDY)
async def get_study_figures(call: Call[ExportServices]) -> schemas.StudyFigures:
    """Get a study's agreement statistics and plots, as an HTML fragment."""
    ratings = await call.database.read(study_ratings.load_ratings, await require_study(call))
    html = await call.service.request_worker.call(work.render_report, ratings, None)
    return schemas.StudyFigures(html=html)


@router.route(
    "GET",
    "/api/v1/studies/{id}/report",
    Access.RESEARCH,
    Action.EXPORTED_RESEARCH_DATA,
    writes="text/html",
)
async def get_study_report(call: Call[ExportServices]) -> web.StreamResponse:
    """Download a study's agreement report, as a complete HTML document."""
    study = await require_study(call, "report")

    async def chunks() -> AsyncIterator[bytes]:
        ratings = await call.database.read(study_ratings.load_ratings, study)
        html = await call.service.request_worker.call(work.render_report, ratings, study.title)
        yield html.encode()

    return await call.send_download("report.html", "text/html; charset=utf-8", chunks())
