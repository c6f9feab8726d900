"""Filling the store with the simulated patients' weeks of visits, up to the present."""

import asyncio
from contextlib import suppress
from datetime import timedelta
from uuid import uuid4

from sqlmodel import Session, func, select, update

from kinetar import Assessment, Side
from kinetar.simulate import Standing
from kinetar.tasks import TASKS
from kinetar_server.accounts import users
from kinetar_server.accounts.enums import Role
from kinetar_server.app.hooks import PATIENT_HOOKS, USER_HOOKS
from kinetar_server.app.service import Service
from kinetar_server.audit.enums import Channel
from kinetar_server.core.clock import now
from kinetar_server.core.errors import ServiceError
from kinetar_server.core.workers.worker import Worker
from kinetar_server.demo import personas, visit_simulation
from kinetar_server.patients import camera_agreements, care, consents, links
from kinetar_server.patients import queries as patients
from kinetar_server.patients.enums import SensorModel, WornPlacement
from kinetar_server.patients.schemas import NewMedicationChange, WornSensor
from kinetar_server.patients.tables import CameraAgreementRow, ConsentRow, PatientTokenRow, PlanRow
from kinetar_server.ratings import clips
from kinetar_server.ratings import queries as ratings
from kinetar_server.ratings.schemas import NewRating
from kinetar_server.recordings import intake, jobs, visits
from kinetar_server.recordings.batches import Batch
from kinetar_server.recordings.kinds import SCORED_TASK
from kinetar_server.recordings.tables import ChangeRow, RecordingRow, VisitRow

CLINICIAN, RATER, RESEARCHER = "simulated-clinician", "demo-rater", "demo-researcher"
_ANKLE_SENSOR = WornSensor(model=SensorModel.WITMOTION, placement=WornPlacement.RIGHT_SHIN)
_RECORDING_INTERVAL = timedelta(minutes=1)
_MAX_VISIT_LENGTH = len(TASKS) * len(Side) * _RECORDING_INTERVAL

_AssessedSamples = tuple[list[Batch], Assessment]


async def bring_up_to_date(service: Service) -> None:
    """Enrol the simulated patients in the store of `service`, and add the visits that are due.

    A later start adds the days since the previous one, so that nobody seems to have stopped
    recording.
    """
    await service.database.write(_enrol_people)
    # Two workers share this iterator. The people with the most visits go first, to balance them.
    people = iter(sorted(personas.PEOPLE, key=lambda person: -len(person.weekdays)))

    async def simulate_people(worker: Worker) -> None:
        for person in people:
            due = await service.database.read(_due_visits, person)
            recordings = [
                recording for simulated_visit in due for recording in simulated_visit.recordings
            ]
            results = {
                recording: await worker.call(
                    visit_simulation.simulate_and_assess, recording, service.rules
                )
                for recording in recordings
            }
            await service.database.write(_store_visits, person, due, results)

    await asyncio.gather(
        simulate_people(service.analysis_worker), simulate_people(service.request_worker)
    )


def _due_visits(session: Session, person: personas.Person) -> list[visit_simulation.SimulatedVisit]:
    """Return the person's visits that are over by now and later than their last stored one."""
    if (patient := patients.find(session, person.code)) is None:
        return []  # A visitor to the demo has erased this patient.
    enrolled = patient.created_at.astimezone()
    newest = select(func.max(VisitRow.started_at)).where(VisitRow.patient_id == patient.id)
    after = session.exec(newest).one() or enrolled
    today = (now() - enrolled).days
    return [
        simulated_visit
        for day in range(max(1, today - personas.HISTORY_DAYS), today + 1)
        for simulated_visit in visit_simulation.visits_of_day(person, enrolled, day)
        if after < simulated_visit.report.started_at < now() - _MAX_VISIT_LENGTH
    ]


def _enrol_people(session: Session) -> None:
    """Create the demo's staff and patients with backdated records, unless they exist."""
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
        plan = patients.DEFAULT_PLAN.model_copy(
            update={
                "weekdays": list(person.weekdays),
                "steps": visit_simulation.steps_of(person),
                "standing_allowed": person.stands,
                "height_m": Standing.height_m if person.stands else None,
                "sensors": [_ANKLE_SENSOR] if person.stands else [],
            }
        )
        if person.uses_camera:
            camera_agreements.record(session, patient.id, agreed=True)
        patients.set_plan(session, patient.id, plan)
        links.issue(session, patient, "")
        for day, description in person.medication_changes.items():
            change = NewMedicationChange(
                day=enrolled.date() + timedelta(day), description=description
            )
            care.add_medication_change(session, patient.id, clinician.id, change)
    for table in (PlanRow, PatientTokenRow, ConsentRow, CameraAgreementRow):
        session.exec(update(table).values(created_at=enrolled))
    care.assign(
        session, patients.add(session, personas.LIVE_PATIENT, simulated=True).id, [CLINICIAN]
    )


def _store_visits(
    session: Session,
    person: personas.Person,
    due: list[visit_simulation.SimulatedVisit],
    results: dict[visit_simulation.SimulatedRecording, _AssessedSamples],
) -> None:
    """Store the visits `due`, with their recordings, ratings and raters' clips."""
    clinician = users.require(session, CLINICIAN)
    for simulated_visit in due:
        patient_id = patients.require(session, person.code).id
        visit_id, began_at = uuid4(), simulated_visit.report.started_at
        visits.merge_report(session, visit_id, patient_id, simulated_visit.report)
        if simulated_visit.report.bad_moment:
            session.exec(update(VisitRow).filter_by(uuid=visit_id).values(flagged_at=began_at))
        for position, recording in enumerate(simulated_visit.recordings):
            new = intake.NewRecording(
                uuid=uuid4(),
                patient_id=patient_id,
                task=recording.movement.task,
                side=recording.side,
                support=recording.support,
                placements=[recording.placement],
                recorded_at=began_at + position * _RECORDING_INTERVAL,
                visit=visit_id,
            )
            row = _add_backdated(session, new, *results[recording])
            if recording.rating is not None:
                rating = NewRating(score=recording.rating, note="A simulated rating.")
                ratings.add(session, row.id, clinician.id, rating)
            if simulated_visit.report.bad_moment:
                with suppress(ServiceError):  # A visitor may have changed the consent or the role.
                    clips.assign(session, row, [RATER], USER_HOOKS)


def _add_backdated(
    session: Session, new: intake.NewRecording, batches: list[Batch], assessment: Assessment
) -> RecordingRow:
    """Store an assessed recording, backdated as if it had arrived when it was recorded."""
    row = session.get_one(RecordingRow, intake.add_upload(session, new, batches))
    jobs.complete(session, row, SCORED_TASK, assessment)
    row.received_at = row.recorded_at
    if change := session.get(ChangeRow, row.id):
        change.created_at = row.recorded_at
    return row
