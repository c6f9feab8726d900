"""Daily wear."""

from kinetar.fluctuation.periods import WITHOUT_A_MODEL, Fluctuation
from kinetar_server.api.call import Call
from kinetar_server.jobs import wear as work
from kinetar_server.models import wear as models
from kinetar_server.wear import day, notes


async def get_wear(call: Call, query: models.DayQuery) -> models.WearDay:
    return await call.database.read(day.overview, (await call.patient()).id, query.day)


async def get_fluctuation(call: Call, query: models.DayQuery) -> models.DayFluctuation:
    found: Fluctuation = WITHOUT_A_MODEL
    if own := await call.database.read(day.to_judge, (await call.patient()).id, query.day):
        found = await call.service.request_worker.call(work.judge, own.wear, own.model, own.doses_s)
    return models.DayFluctuation(**vars(found))


async def set_dose_times(call: Call, body: models.DoseTimes) -> None:
    await call.commit(notes.set_doses, (await call.patient()).id, call.user.user_id, body)


async def add_motor_total(call: Call, body: models.NewMotorTotal) -> models.MotorTotal:
    return await call.commit(notes.add_total, (await call.patient()).id, call.user.user_id, body)


async def delete_motor_total(call: Call) -> None:
    await call.commit(notes.delete_total, (await call.patient()).id, call.path_id)
