"""Routes on which a patient's page reports a device check, and the clinic reads it."""

from kinetar_server.accounts.access import Access
from kinetar_server.accounts.routing import Call, Router
from kinetar_server.accounts.services import AccountServices
from kinetar_server.audit.enums import Action
from kinetar_server.device_checks import queries
from kinetar_server.device_checks.schemas import DeviceChecks, DeviceFindings
from kinetar_server.patients.routes import require_patient

router = Router[AccountServices]()


@router.route("PUT", "/api/v1/me/device-checks/{id}", Access.PATIENT, status=204)
async def report_device_check(call: Call[AccountServices], body: DeviceFindings) -> None:
    """Report a check of the calling patient's phone. A repeated report changes nothing."""
    await call.database.write(queries.add, call.own_patient_id, call.path_id, body)


@router.route("GET", "/api/v1/patients/{code}/device-checks", Access.CLINIC, Action.SAW_PATIENT)
async def list_device_checks(call: Call[AccountServices]) -> DeviceChecks:
    """List the checks of a patient's phone, newest first."""
    return await call.database.read(queries.of_patient, (await require_patient(call)).id)
