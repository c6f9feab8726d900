"""Patients, as the clinic sees them."""

from aiohttp import web
from sqlmodel import Session

from kinetar_server.accounts import links
from kinetar_server.api import downloads
from kinetar_server.api.call import Call
from kinetar_server.exports import archive, dossier
from kinetar_server.models import patients as models
from kinetar_server.models.course import Course, CourseQuery
from kinetar_server.models.visits import VisitPage, VisitQuery
from kinetar_server.store import care, consents, course, erasure, overview, patients, visits
from kinetar_server.vocabulary import Role


async def list_patients(call: Call, query: models.PatientQuery) -> models.PatientPage:
    return await call.database.read(overview.page, call.caller, query)


async def list_patient_codes(call: Call) -> models.PatientNames:
    return await call.database.read(patients.names, call.caller)


async def create_patient(call: Call, body: models.NewPatient) -> models.IssuedLinks:
    def enrol(session: Session) -> models.PatientLinks:
        team = [call.user.name] if call.user.role is Role.CLINICIAN else []
        issued = patients.enrol(session, body.code, call.base_url, team)
        call.note(patient_id=patients.require(session, body.code).id)
        return issued

    return links.with_qr_code(await call.commit(enrol))


async def get_patient(call: Call) -> models.PatientDetail:
    return await call.database.read(overview.detail, (await call.patient()).id)


async def get_course(call: Call, query: CourseQuery) -> Course:
    return await call.database.read(course.of_patient, (await call.patient()).id, query)


async def list_visits(call: Call, query: VisitQuery) -> VisitPage:
    await call.note_filter(query.patient)
    return await call.database.read(visits.page, call.caller, query)


async def mark_reviewed(call: Call, body: models.Review) -> None:
    patient = await call.patient()
    await call.commit(overview.mark_reviewed, patient.id, call.user.user_id, body.as_of)


async def set_plan(call: Call, body: models.Plan) -> None:
    await call.commit(patients.set_plan, (await call.patient()).id, body)


async def replace_link(call: Call) -> models.IssuedLinks:
    return links.with_qr_code(await call.commit(links.replace, await call.patient(), call.base_url))


async def revoke_link(call: Call) -> None:
    await call.commit(links.revoke, await call.patient())


async def record_consent(call: Call, body: models.ConsentAnswer) -> None:
    patient, user = await call.patient(), call.user
    call.note(detail=body.in_a_word)
    await call.commit(
        consents.record, patient.id, user.channel, user.user_id, research=body.research
    )


async def assign_clinicians(call: Call, body: models.Team) -> None:
    patient = await call.patient()
    call.note(detail=", ".join(body.clinicians) or "nobody")
    await call.commit(care.assign, patient.id, body.clinicians)


async def add_medication_change(
    call: Call, body: models.NewMedicationChange
) -> models.MedicationChange:
    patient = await call.patient()
    return await call.commit(care.add_medication_change, patient.id, call.user.user_id, body)


async def delete_medication_change(call: Call) -> None:
    await call.commit(care.delete_medication_change, (await call.patient()).id, call.path_id)


async def export_patient(call: Call) -> web.StreamResponse:
    patient = await call.patient()
    chunks = archive.zipped(dossier.files(call.service, call.caller, patient))
    return await downloads.send(call, f"{patient.code}.zip", "application/zip", chunks)


async def erase_patient(call: Call) -> models.Erasure:
    erased = await call.commit(erasure.erase_patient, (await call.patient()).id)
    await call.database.scrub()
    return erased
