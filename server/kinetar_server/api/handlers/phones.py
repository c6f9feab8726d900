"""What the patient's page asks and tells, apart from samples."""

from kinetar.tasks import find_task
from kinetar_server.api.call import Call
from kinetar_server.jobs import work
from kinetar_server.models.patients import ConsentAnswer, Step
from kinetar_server.models.recordings import PackedAnimation
from kinetar_server.models.visits import Home, VisitReport
from kinetar_server.store import consents, visits
from kinetar_server.vocabulary import Channel


async def get_home(call: Call) -> Home:
    contact = call.service.settings.emergency_contact
    return await call.database.read(visits.home, call.own_patient_id, contact)


async def get_demonstration(call: Call, query: Step) -> PackedAnimation:
    task = find_task(query.task).name
    return await call.service.request_worker.call(work.animate_demonstration, task, query.side)


async def answer_consent(call: Call, body: ConsentAnswer) -> None:
    call.note(detail=body.in_a_word)
    patient_id = call.own_patient_id
    await call.commit(
        consents.record, patient_id, Channel.PATIENT_LINK, None, research=body.research
    )


async def report_visit(call: Call, body: VisitReport) -> None:
    await call.database.write(visits.report, call.path_id, call.own_patient_id, body)
