"""The services that the patient routes need."""

from dataclasses import dataclass

from kinetar_server.accounts.services import AccountServices
from kinetar_server.patients.hooks import PatientHooks


@dataclass(frozen=True, kw_only=True)
class PatientServices(AccountServices):
    """The services of accounts, and the queries of higher features about patients."""

    patient_hooks: PatientHooks
