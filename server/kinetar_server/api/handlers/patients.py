"""Patients, as the clinic sees them."""

from kinetar_server.accounts import links
from kinetar_server.api.call import Call
from kinetar_server.models.patients import (
    IssuedLinks,
    NewPatient,
    PatientDetail,
    PatientPage,
    PatientQuery,
    Plan,
)
from kinetar_server.models.visits import VisitPage, VisitQuery
from kinetar_server.store import patients, visits
from kinetar_server.store.tables import PatientRow


async def list_patients(call: Call, query: PatientQuery) -> PatientPage:
    return await call.database.read(patients.page, query)


async def create_patient(call: Call, body: NewPatient) -> IssuedLinks:
    return links.with_qr_code(await call.database.write(patients.enrol, body.code, call.base_url))


async def get_patient(call: Call) -> PatientDetail:
    return await call.database.read(patients.detail, await _named(call))


async def set_plan(call: Call, body: Plan) -> None:
    await call.database.write(patients.set_plan, (await _named(call)).id, body)


async def replace_link(call: Call) -> IssuedLinks:
    issued = await call.database.write(links.replace, await _named(call), call.base_url)
    return links.with_qr_code(issued)


async def revoke_link(call: Call) -> None:
    await call.database.write(links.revoke, await _named(call))


async def list_visits(call: Call, query: VisitQuery) -> VisitPage:
    return await call.database.read(visits.page, call.caller, query)


async def _named(call: Call) -> PatientRow:
    return await call.database.read(patients.require, call.request.match_info["code"])
