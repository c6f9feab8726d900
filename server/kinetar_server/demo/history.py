"""Gives the demo's patients their weeks of visits, up to now."""

import asyncio
from contextlib import suppress
from datetime import timedelta
from uuid import uuid4

from sqlmodel import Session, func, select, update

from kinetar import Assessment, Side
from kinetar.tasks import TASKS, find_task
from kinetar_server.accounts import users
from kinetar_server.accounts.enums import Role
from kinetar_server.app.hooks import PATIENT_HOOKS
from kinetar_server.app.service import Service
from kinetar_server.audit.enums import Channel
from kinetar_server.core.clock import now
from kinetar_server.core.errors import ServiceError
from kinetar_server.core.workers.worker import Worker
from kinetar_server.demo import personas, visit_simulation
from kinetar_server.patients import care, consents, links
from kinetar_server.patients import queries as patients
from kinetar_server.patients.schemas import NewMedicationChange
from kinetar_server.patients.tables import ConsentRow, PatientTokenRow, PlanRow
from kinetar_server.ratings import clips
from kinetar_server.ratings import queries as ratings
from kinetar_server.ratings.schemas import NewRating
from kinetar_server.recordings import intake, jobs, visits
from kinetar_server.recordings.batches import Batch
from kinetar_server.recordings.kinds import SCORED_TASK
from kinetar_server.recordings.tables import ChangeRow, RecordingRow, VisitRow

CLINICIAN, RATER, RESEARCHER = "simulated-clinician", "demo-rater", "demo-researcher"
_BETWEEN_TAKES = timedelta(minutes=1)
_LONGEST_SITTING = len(TASKS) * len(Side) * _BETWEEN_TAKES

_Performed = tuple[list[Batch], Assessment]


async def bring_up_to_date(service: Service) -> None:
    """A later start adds the days since the last, so that nobody seems to have gone missing."""
    await service.database.write(_enrol_cast)
    people = iter(
        sorted(personas.PEOPLE, key=lambda person: -len(person.weekdays))
    )  # Longest first.

    async def work_through(worker: Worker) -> None:
        for person in people:
            due = await service.database.read(_due_sittings, person)
            takes = [take for sitting in due for take in sitting.takes]
            done = {
                take: await worker.call(visit_simulation.perform, take, service.rules)
                for take in takes
            }
            await service.database.write(_store, person, due, done)

    await asyncio.gather(
        work_through(service.analysis_worker), work_through(service.request_worker)
    )


def _due_sittings(
    session: Session, person: personas.Person
) -> list[visit_simulation.SimulatedVisit]:
    if (patient := patients.find(session, person.code)) is None:
        return []  # Someone has tried erasure.
    enrolled = patient.created_at.astimezone()
    newest = select(func.max(VisitRow.started_at)).where(VisitRow.patient_id == patient.id)
    after = session.exec(newest).one() or enrolled
    today = (now() - enrolled).days
    return [
        sitting
        for day in range(max(1, today - personas.HISTORY_DAYS), today + 1)
        for sitting in visit_simulation.visits_of_day(person, enrolled, day)
        if after < sitting.report.started_at < now() - _LONGEST_SITTING
    ]


def _enrol_cast(session: Session) -> None:
    if users.find(session, CLINICIAN):
        return
    clinician = users.add(session, CLINICIAN, Role.CLINICIAN, None)
    users.add(session, RATER, Role.RATER, None)
    users.add(session, RESEARCHER, Role.RESEARCHER, None)
    midnight = now().astimezone().replace(hour=0, minute=0, second=0, microsecond=0)
    enrolled = midnight - timedelta(personas.HISTORY_DAYS)
    for person in personas.PEOPLE:
        patient = patients.add(session, person.code, simulated=True)
        patient.created_at, patient.reviewed_by = enrolled, clinician.id
        patient.reviewed_at = min(now(), enrolled + timedelta(person.reviewed_on))
        care.assign(session, patient.id, [CLINICIAN])
        consents.record(
            session, patient.id, Channel.PATIENT_LINK, None, PATIENT_HOOKS, research=person.consents
        )
        plan = patients.DEFAULT_PLAN.model_copy(update={"weekdays": list(person.weekdays)})
        patients.set_plan(session, patient.id, plan)
        links.issue(session, patient, "")
        for day, description in person.medication_changes.items():
            change = NewMedicationChange(
                day=enrolled.date() + timedelta(day), description=description
            )
            care.add_medication_change(session, patient.id, clinician.id, change)
    for table in (PlanRow, PatientTokenRow, ConsentRow):
        session.exec(update(table).values(created_at=enrolled))
    care.assign(
        session, patients.add(session, personas.LIVE_PATIENT, simulated=True).id, [CLINICIAN]
    )


def _store(
    session: Session,
    person: personas.Person,
    due: list[visit_simulation.SimulatedVisit],
    performed: dict[visit_simulation.SimulatedRecording, _Performed],
) -> None:
    clinician = users.require(session, CLINICIAN)
    for sitting in due:
        patient_id = patients.require(session, person.code).id
        visit, began_at = uuid4(), sitting.report.started_at
        visits.report(session, visit, patient_id, sitting.report)
        if sitting.report.bad_moment:
            session.exec(update(VisitRow).filter_by(uuid=visit).values(flagged_at=began_at))
        for position, take in enumerate(sitting.takes):
            new = intake.NewRecording(
                uuid=uuid4(),
                patient_id=patient_id,
                task=take.movement.task,
                side=take.movement.side,
                placements=find_task(take.movement.task).placements[:1],
                recorded_at=began_at + position * _BETWEEN_TAKES,
                visit=visit,
            )
            row = _add_as_of_then(session, new, *performed[take])
            if take.rating is not None:
                rating = NewRating(score=take.rating, note="A simulated rating.")
                ratings.add(session, row.id, clinician.id, rating)
            if sitting.report.bad_moment:
                with suppress(ServiceError):  # A visitor may have changed the consent or the role.
                    clips.assign(session, row, [RATER])


def _add_as_of_then(
    session: Session, new: intake.NewRecording, batches: list[Batch], assessment: Assessment
) -> RecordingRow:
    row = session.get_one(RecordingRow, intake.add_upload(session, new, batches))
    jobs.complete(session, row, SCORED_TASK, assessment)
    row.received_at = row.recorded_at
    if change := session.get(ChangeRow, row.id):
        change.created_at = row.recorded_at
    return row
