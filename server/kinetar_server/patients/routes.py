"""Routes that add, change and erase patients, and the lookup of a route's patient."""

from sqlmodel import Session

from kinetar_server.accounts.access import Access
from kinetar_server.accounts.enums import Role
from kinetar_server.accounts.routing import Call, Router
from kinetar_server.accounts.services import AccountServices
from kinetar_server.audit.enums import Action, Channel
from kinetar_server.patients import camera_agreements, care, consents, links, queries, schemas
from kinetar_server.patients.services import PatientServices
from kinetar_server.patients.tables import PatientRow

router = Router[PatientServices]()


async def require_patient(call: Call[AccountServices], code: str | None = None) -> PatientRow:
    """Return the patient that a call is about, and name them in its audit entry.

    Args:
        call: The call.
        code: The patient's code. By default it is the path's `{code}` segment.

    Raises:
        ServiceError: With `not-found`, if there is no such patient or the caller may not see them.
    """
    code = code or call.request.match_info["code"]
    row = await call.database.read(queries.require, code, call.caller)
    call.audit(patient_id=row.id)
    return row


async def audit_patient_filter(call: Call[AccountServices], code: str | None) -> None:
    """Name the patient `code` in the audit entry of `call`, if a list is filtered by that code."""
    if code and (row := await call.database.read(queries.find, code, call.caller)):
        call.audit(patient_id=row.id)


@router.route("GET", "/api/v1/patient-codes", Access.READER, Action.SAW_LIST)
async def list_patient_codes(call: Call[PatientServices]) -> schemas.PatientNames:
    """List the codes of the patients whom the caller may see."""
    return await call.database.read(queries.list_codes, call.caller)


@router.route("POST", "/api/v1/patients", Access.CLINIC, Action.ADDED_PATIENT, status=201)
async def create_patient(
    call: Call[PatientServices], body: schemas.NewPatient
) -> schemas.IssuedLinks:
    """Add a patient, and return their links. A clinician who adds a patient is assigned to them."""

    def enrol(session: Session) -> schemas.PatientLinks:
        clinicians = [call.user.name] if call.user.role is Role.CLINICIAN else []
        issued = queries.enrol(session, body.code, call.base_url, clinicians)
        call.audit(patient_id=queries.require(session, body.code).id)
        return issued

    return links.with_qr_code(await call.commit(enrol))


@router.route("PUT", "/api/v1/patients/{code}/review", Access.CLINIC, Action.REVIEWED, status=204)
async def mark_reviewed(call: Call[PatientServices], body: schemas.Review) -> None:
    """Mark a patient's data as reviewed up to the given time."""
    patient = await require_patient(call)
    await call.commit(queries.mark_reviewed, patient.id, call.user.user_id, body.as_of)


@router.route("PUT", "/api/v1/patients/{code}/plan", Access.CLINIC, Action.CHANGED_PLAN, status=204)
async def set_plan(call: Call[PatientServices], body: schemas.Plan) -> None:
    """Replace a patient's plan."""
    await call.commit(queries.set_plan, (await require_patient(call)).id, body)


@router.route("POST", "/api/v1/patients/{code}/link", Access.CLINIC, Action.ISSUED_LINK, status=201)
async def replace_link(call: Call[PatientServices]) -> schemas.IssuedLinks:
    """Revoke a patient's link and push URL, and return new ones."""
    return links.with_qr_code(
        await call.commit(links.replace, await require_patient(call), call.base_url)
    )


@router.route(
    "DELETE", "/api/v1/patients/{code}/link", Access.CLINIC, Action.REVOKED_LINK, status=204
)
async def revoke_link(call: Call[PatientServices]) -> None:
    """Revoke a patient's link and push URL."""
    await call.commit(links.revoke, await require_patient(call))


@router.route(
    "PUT", "/api/v1/patients/{code}/consent", Access.CLINIC, Action.RECORDED_CONSENT, status=204
)
async def record_consent(call: Call[PatientServices], body: schemas.ConsentAnswer) -> None:
    """Record a patient's answer about research consent on their behalf."""
    patient, user = await require_patient(call), call.user
    call.audit(detail=body.audit_detail)
    await call.commit(
        consents.record,
        patient.id,
        user.channel,
        user.user_id,
        call.service.patient_hooks,
        research=body.research,
    )


@router.route(
    "PUT",
    "/api/v1/patients/{code}/clinicians",
    Access.ADMIN,
    Action.ASSIGNED_CLINICIANS,
    status=204,
)
async def assign_clinicians(call: Call[PatientServices], body: schemas.Team) -> None:
    """Replace the clinicians who are assigned to a patient."""
    patient = await require_patient(call)
    call.audit(detail=", ".join(body.clinicians) or "nobody")
    await call.commit(care.assign, patient.id, body.clinicians)


@router.route(
    "POST",
    "/api/v1/patients/{code}/medication-changes",
    Access.CLINIC,
    Action.ADDED_MEDICATION_CHANGE,
    status=201,
)
async def add_medication_change(
    call: Call[PatientServices], body: schemas.NewMedicationChange
) -> schemas.MedicationChange:
    """Record a change in a patient's medication."""
    patient = await require_patient(call)
    return await call.commit(care.add_medication_change, patient.id, call.user.user_id, body)


@router.route(
    "DELETE",
    "/api/v1/patients/{code}/medication-changes/{id}",
    Access.CLINIC,
    Action.DELETED_MEDICATION_CHANGE,
    status=204,
)
async def delete_medication_change(call: Call[PatientServices]) -> None:
    """Delete one of a patient's medication changes."""
    await call.commit(care.delete_medication_change, (await require_patient(call)).id, call.path_id)


@router.route("DELETE", "/api/v1/patients/{code}", Access.ADMIN, Action.ERASED_PATIENT)
async def erase_patient(call: Call[PatientServices]) -> schemas.Erasure:
    """Permanently erase a patient and all their data."""
    patient = await require_patient(call)
    return await call.commit(queries.erase, patient.id, call.service.patient_hooks)


@router.route(
    "PUT",
    "/api/v1/me/consent",
    Access.PATIENT,
    Action.RECORDED_CONSENT,
    status=204,
    audits_patients=True,
)
async def answer_consent(call: Call[PatientServices], body: schemas.ConsentAnswer) -> None:
    """Give or withdraw the calling patient's research consent."""
    call.audit(detail=body.audit_detail)
    patient_id = call.own_patient_id
    await call.commit(
        consents.record,
        patient_id,
        Channel.PATIENT_LINK,
        None,
        call.service.patient_hooks,
        research=body.research,
    )


@router.route(
    "PUT",
    "/api/v1/me/camera-agreement",
    Access.PATIENT,
    Action.ANSWERED_ABOUT_CAMERA,
    status=204,
    audits_patients=True,
)
async def answer_about_camera(call: Call[PatientServices], body: schemas.CameraAnswer) -> None:
    """Give or withdraw the calling patient's agreement that their page may use the camera."""
    call.audit(detail="agreed" if body.agreed else "declined")
    await call.commit(camera_agreements.record, call.own_patient_id, agreed=body.agreed)
