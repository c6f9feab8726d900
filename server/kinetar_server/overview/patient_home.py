"""The data that the patient's own page loads at its start."""

from datetime import timedelta

from sqlmodel import Session, col, select

from kinetar.tasks import TASKS
from kinetar_server.audit.enums import Channel
from kinetar_server.core.clock import now
from kinetar_server.overview.schemas import FinishedVisit, Home
from kinetar_server.patients import camera_agreements, consents
from kinetar_server.patients import queries as patients
from kinetar_server.patients.tables import PatientRow
from kinetar_server.recordings.tables import VisitRow

_RECENT = timedelta(days=2)  # Two days include the patient's current day in any time zone.


def describe_home(session: Session, patient_id: int, emergency_contact: str | None) -> Home:
    """Return what the page of the patient `patient_id` needs, with the `emergency_contact`."""
    answers = consents.history(session, patient_id)
    # The patient is asked even if the clinic has recorded their consent, so that they see the
    # notice that accompanies the question.
    was_asked = any(answer.channel is Channel.PATIENT_LINK for answer in answers)
    recent = select(VisitRow.uuid, VisitRow.started_at).where(
        VisitRow.patient_id == patient_id,
        VisitRow.started_at > now() - _RECENT,
        col(VisitRow.finished),
        col(VisitRow.flagged_at).is_(None),
    )
    camera = camera_agreements.current(session, patient_id)
    return Home(
        patient=session.get_one(PatientRow, patient_id).uuid,
        plan=patients.plan_of(session, patient_id),
        tasks=[task for task in TASKS.values() if task.phone or task.camera or task.worn],
        research=answers[0].research if was_asked else None,
        camera_agreed=camera.agreed if camera else None,
        emergency_contact=emergency_contact,
        recent_visits=[FinishedVisit(id=uuid, started_at=at) for uuid, at in session.exec(recent)],
    )
