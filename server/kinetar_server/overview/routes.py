"""Routes that list and show patients, visits, recordings and the audit log."""

from collections.abc import AsyncIterator

from aiohttp import web

from kinetar_server.accounts.access import Access
from kinetar_server.accounts.routing import Call, Router
from kinetar_server.audit.enums import Action
from kinetar_server.core import spreadsheet
from kinetar_server.overview import (
    audit_log,
    course,
    patient_home,
    patient_list,
    recording_list,
    schemas,
    visit_list,
)
from kinetar_server.overview.schemas import (
    AuditEntry,
    AuditFilter,
    AuditPage,
    AuditQuery,
    Course,
    CourseQuery,
    Home,
    VisitPage,
    VisitQuery,
)
from kinetar_server.patients.routes import audit_patient_filter, require_patient
from kinetar_server.recordings.routes import require_recording
from kinetar_server.recordings.services import RecordingServices

_EXPORT_PAGE_SIZE = 1000


router = Router[RecordingServices]()


@router.route("GET", "/api/v1/audit", Access.ADMIN, Action.SAW_AUDIT_LOG)
async def list_audit_log(call: Call[RecordingServices], query: AuditQuery) -> AuditPage:
    """List the entries of the audit log, newest first."""
    return await call.database.read(audit_log.page, query)


@router.route(
    "GET", "/api/v1/audit/export", Access.ADMIN, Action.EXPORTED_AUDIT_LOG, writes="text/csv"
)
async def export_audit_log(call: Call[RecordingServices], query: AuditFilter) -> web.StreamResponse:
    """Download all matching entries of the audit log as CSV."""

    async def chunks() -> AsyncIterator[bytes]:
        yield spreadsheet.csv_file(list(AuditEntry.model_fields), [])
        cursor = None
        while True:
            page_query = AuditQuery(**dict(query), cursor=cursor, limit=_EXPORT_PAGE_SIZE)
            page = await call.database.read(audit_log.page, page_query)
            yield spreadsheet.csv_lines(dict(entry).values() for entry in page.items)
            if not (cursor := page.next_cursor):
                return

    return await call.send_download("audit.csv", "text/csv; charset=utf-8", chunks())


@router.route("GET", "/api/v1/patients", Access.CLINIC, Action.SAW_LIST)
async def list_patients(
    call: Call[RecordingServices], query: schemas.PatientQuery
) -> schemas.PatientPage:
    """List the caller's patients, starting with those who need attention."""
    return await call.database.read(patient_list.page, call.caller, query, call.service.kinds)


@router.route("GET", "/api/v1/patients/{code}", Access.CLINIC, Action.SAW_PATIENT)
async def get_patient(call: Call[RecordingServices]) -> schemas.PatientDetail:
    """Return a patient's details."""
    patient = await require_patient(call)
    return await call.database.read(patient_list.detail, patient.id, call.service.kinds)


@router.route("GET", "/api/v1/patients/{code}/course", Access.CLINIC, Action.SAW_PATIENT)
async def get_course(call: Call[RecordingServices], query: CourseQuery) -> Course:
    """Return a patient's results in one task over time."""
    return await call.database.read(course.of_patient, (await require_patient(call)).id, query)


@router.route("GET", "/api/v1/visits", Access.CLINIC_OR_OWNER, Action.SAW_LIST)
async def list_visits(call: Call[RecordingServices], query: VisitQuery) -> VisitPage:
    """List visits with their recordings, newest first."""
    await audit_patient_filter(call, query.patient)
    return await call.database.read(visit_list.page, call.caller, query)


@router.route("GET", "/api/v1/recordings", Access.READER_OR_OWNER, Action.SAW_LIST)
async def list_recordings(
    call: Call[RecordingServices], query: schemas.RecordingQuery
) -> schemas.RecordingPage:
    """List the recordings that the caller may see, newest first."""
    await audit_patient_filter(call, query.patient)
    return await call.database.read(recording_list.page, call.caller, query, call.service.kinds)


@router.route("GET", "/api/v1/recordings/{id}", Access.READER_OR_OWNER, Action.SAW_RECORDING)
async def get_recording(call: Call[RecordingServices]) -> schemas.RecordingDetail:
    """Return a recording's details and assessment."""
    return await call.database.read(
        recording_list.detail, call.caller, (await require_recording(call)).uuid
    )


@router.route("GET", "/api/v1/me", Access.PATIENT)
async def get_home(call: Call[RecordingServices]) -> Home:
    """Return the plan, tasks and recent visits of the patient who is calling."""
    contact = call.service.settings.emergency_contact
    return await call.database.read(patient_home.describe_home, call.own_patient_id, contact)
