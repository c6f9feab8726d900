"""Routes for a recording's samples and animation, for reanalysis, and for visit reports."""

from aiohttp import hdrs, web

from kinetar.results import METHOD_VERSION
from kinetar.tasks import find_task
from kinetar_server.accounts.access import Access
from kinetar_server.accounts.routing import Call, Router
from kinetar_server.accounts.services import AccountServices
from kinetar_server.audit.enums import Action
from kinetar_server.patients.routes import require_patient
from kinetar_server.patients.schemas import Step
from kinetar_server.recordings import queries, reanalysis_requests, schemas, visits, work
from kinetar_server.recordings.samples import load_recording
from kinetar_server.recordings.schemas import PackedAnimation, VisitReport
from kinetar_server.recordings.services import RecordingServices
from kinetar_server.recordings.tables import RecordingRow

router = Router[RecordingServices]()


async def require_recording(call: Call[AccountServices]) -> RecordingRow:
    """Return the recording in the path's `{id}` segment, and name it in the audit entry of `call`.

    Raises:
        ServiceError: With `not-found`, if there is no such recording or the caller may not see it.
    """
    row = await call.database.read(queries.require, call.caller, call.path_id)
    call.audit(patient_id=row.patient_id, recording=row.uuid)
    return row


@router.route(
    "GET", "/api/v1/recordings/{id}/animation", Access.READER_OR_OWNER, Action.SAW_RECORDING
)
async def get_animation(
    call: Call[RecordingServices], query: schemas.AnimationQuery
) -> schemas.PackedAnimation:
    """Return the avatar's movement for a recording."""
    return await animate_recording(call, await require_recording(call), query.start_s)


@router.route(
    "DELETE", "/api/v1/recordings/{id}", Access.CLINIC, Action.DELETED_RECORDING, status=204
)
async def delete_recording(call: Call[RecordingServices]) -> None:
    """Delete a finished recording, with its samples and results."""
    await call.commit(queries.remove, (await require_recording(call)).id)


@router.route(
    "GET",
    "/api/v1/recordings/{id}/samples",
    Access.READER_OR_OWNER,
    Action.EXPORTED_SAMPLES,
    writes="text/csv",
)
async def get_samples(call: Call[RecordingServices], query: schemas.SamplesQuery) -> web.Response:
    """Download the samples of one of a recording's sensors as CSV."""
    stored = await call.database.read(load_recording, await require_recording(call))
    csv = await call.service.request_worker.call(work.export_stored, stored, query.placement)
    disposition = f'attachment; filename="{call.path_id}_{query.placement}.csv"'
    return web.Response(
        body=csv, content_type="text/csv", headers={hdrs.CONTENT_DISPOSITION: disposition}
    )


async def animate_recording(
    call: Call[RecordingServices], row: RecordingRow, start_s: float = 0
) -> schemas.PackedAnimation:
    """Compute the avatar's movement for a recording in a worker process.

    Args:
        call: The request, which provides the store and the worker.
        row: The recording.
        start_s: For a long recording, the second from which to show it.
    """
    stored = await call.database.read(load_recording, row)
    return await call.service.request_worker.call(work.animate_stored, stored, start_s)


@router.route("GET", "/api/v1/patients/{code}/reanalysis", Access.CLINIC, Action.SAW_PATIENT)
async def get_reanalysis(call: Call[RecordingServices]) -> schemas.Reanalysis:
    """Return how many of a patient's results are outdated, and the progress of recomputing them."""
    patient = await require_patient(call)
    return await call.database.read(reanalysis_requests.describe, patient.id, call.service.kinds)


@router.route(
    "POST", "/api/v1/patients/{code}/reanalysis", Access.CLINIC, Action.REANALYSED, status=202
)
async def request_reanalysis(call: Call[RecordingServices]) -> schemas.Reanalysis:
    """Recompute a patient's outdated results in the background. People's ratings are kept.

    The installed method, the site's rules and the active scorers are used.
    """
    patient = await require_patient(call)
    call.audit(detail=f"Outdated results, with method version {METHOD_VERSION}")
    reanalysis = await call.commit(reanalysis_requests.add, patient.id, call.service.kinds)
    call.service.bus.publish(reanalysis_requests.REANALYSIS_REQUESTED)
    return reanalysis


@router.route("GET", "/api/v1/me/demonstration", Access.PATIENT)
async def get_demonstration(call: Call[RecordingServices], query: Step) -> PackedAnimation:
    """Return an animation that shows the patient how to do a task."""
    task = find_task(query.task).name
    return await call.service.request_worker.call(work.animate_demonstration, task, query.side)


@router.route("PUT", "/api/v1/me/visits/{id}", Access.PATIENT, status=204)
async def report_visit(call: Call[RecordingServices], body: VisitReport) -> None:
    """Create or update a visit with the patient's answers."""
    await call.database.write(visits.merge_report, call.path_id, call.own_patient_id, body)
