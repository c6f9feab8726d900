"""Daily wear."""

from kinetar.tasks.daily_wear.periods import WITHOUT_A_MODEL, Fluctuation
from kinetar_server.accounts.access import Access
from kinetar_server.accounts.routing import Call, Router
from kinetar_server.accounts.services import AccountServices
from kinetar_server.audit.enums import Action
from kinetar_server.patients.routes import require_patient
from kinetar_server.wear import annotations, day, schemas, work

router = Router[AccountServices]()


@router.route("GET", "/api/v1/patients/{code}/wear", Access.CLINIC, Action.SAW_PATIENT)
async def get_wear(call: Call[AccountServices], query: schemas.DayQuery) -> schemas.WearDay:
    return await call.database.read(day.overview, (await require_patient(call)).id, query.day)


@router.route("GET", "/api/v1/patients/{code}/fluctuation", Access.CLINIC, Action.SAW_PATIENT)
async def get_fluctuation(
    call: Call[AccountServices], query: schemas.DayQuery
) -> schemas.DayFluctuation:
    found: Fluctuation = WITHOUT_A_MODEL
    if own := await call.database.read(day.to_judge, (await require_patient(call)).id, query.day):
        found = await call.service.request_worker.call(work.judge, own.wear, own.model, own.doses_s)
    return schemas.DayFluctuation(**vars(found))


@router.route(
    "PUT", "/api/v1/patients/{code}/dose-times", Access.CLINIC, Action.SET_DOSE_TIMES, status=204
)
async def set_dose_times(call: Call[AccountServices], body: schemas.DoseTimes) -> None:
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
    await call.commit(annotations.delete_total, (await require_patient(call)).id, call.path_id)
