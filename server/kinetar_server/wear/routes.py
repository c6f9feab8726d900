"""Routes for a patient's daily wear, dose times and motor totals."""

from dataclasses import replace

from kinetar.tasks.daily_wear.periods import WITHOUT_A_GYROSCOPE, WITHOUT_A_MODEL, Fluctuation
from kinetar_server.accounts.access import Access
from kinetar_server.accounts.routing import Call, Router
from kinetar_server.accounts.services import AccountServices
from kinetar_server.audit.enums import Action
from kinetar_server.patients.routes import require_patient
from kinetar_server.wear import annotations, day, schemas, work

_OUTDATED_NOTE = "An older method version measured some or all of this wear."

router = Router[AccountServices]()


@router.route("GET", "/api/v1/patients/{code}/wear", Access.CLINIC, Action.SAW_PATIENT)
async def get_wear(call: Call[AccountServices], query: schemas.DayQuery) -> schemas.WearDay:
    """Get one day of a patient's wear, with its doses, diary answers, tasks and motor totals."""
    return await call.database.read(day.overview, (await require_patient(call)).id, query.day)


@router.route("GET", "/api/v1/patients/{code}/fluctuation", Access.CLINIC, Action.SAW_PATIENT)
async def get_fluctuation(
    call: Call[AccountServices], query: schemas.DayQuery
) -> schemas.DayFluctuation:
    """Grade a patient's motor fluctuation on one day, with the active daily-wear model.

    If there is no such model or too little wear, `severity` is null and `unscored` says why.
    """
    fluctuation: Fluctuation = WITHOUT_A_MODEL
    patient_id = (await require_patient(call)).id
    if await call.database.read(day.lacks_gyroscope, patient_id, query.day):
        fluctuation = WITHOUT_A_GYROSCOPE
    elif inputs := await call.database.read(day.load_grading_input, patient_id, query.day):
        fluctuation = await call.service.request_worker.call(
            work.grade_fluctuation, inputs.wear, inputs.model, inputs.doses_s
        )
        if fluctuation.severity and inputs.is_outdated:
            fluctuation = replace(fluctuation, notes=(*fluctuation.notes, _OUTDATED_NOTE))
    return schemas.DayFluctuation(**vars(fluctuation))


@router.route(
    "PUT", "/api/v1/patients/{code}/dose-times", Access.CLINIC, Action.SET_DOSE_TIMES, status=204
)
async def set_dose_times(call: Call[AccountServices], body: schemas.DoseTimes) -> None:
    """Set a patient's prescribed dose times, from a given day on or for that day only."""
    await call.commit(
        annotations.set_doses, (await require_patient(call)).id, call.user.user_id, body
    )


@router.route(
    "POST",
    "/api/v1/patients/{code}/motor-totals",
    Access.CLINIC,
    Action.ADDED_MOTOR_TOTAL,
    status=201,
)
async def add_motor_total(
    call: Call[AccountServices], body: schemas.NewMotorTotal
) -> schemas.MotorTotal:
    """Record the total score of an examination with Part III of the MDS-UPDRS."""
    return await call.commit(
        annotations.add_total, (await require_patient(call)).id, call.user.user_id, body
    )


@router.route(
    "DELETE",
    "/api/v1/patients/{code}/motor-totals/{id}",
    Access.CLINIC,
    Action.DELETED_MOTOR_TOTAL,
    status=204,
)
async def delete_motor_total(call: Call[AccountServices]) -> None:
    """Delete one of a patient's motor totals."""
    await call.commit(annotations.delete_total, (await require_patient(call)).id, call.path_id)
