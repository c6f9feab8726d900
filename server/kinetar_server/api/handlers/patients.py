"""Patients."""

from kinetar_server.accounts import patients
from kinetar_server.api.call import Call
from kinetar_server.api.models import NewPatient, PatientLinks, PatientPage, PatientQuery


async def list_patients(call: Call, query: PatientQuery) -> PatientPage:
    return await call.database.read(patients.page, query)


async def create_patient(call: Call, new: NewPatient) -> PatientLinks:
    return await call.database.write(patients.enrol, new.code, call.base_url)
