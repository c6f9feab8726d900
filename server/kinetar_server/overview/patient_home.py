"""The data that the patient's own page loads at its start."""

from datetime import timedelta

from sqlmodel import Session, col, select

from kinetar.tasks import TASKS
from kinetar_server.audit.enums import Channel
from kinetar_server.core.clock import now
from kinetar_server.overview.schemas import FinishedVisit, Home
from kinetar_server.patients import consents
from kinetar_server.patients import queries as patients
from kinetar_server.patients.tables import PatientRow
from kinetar_server.recordings.tables import VisitRow

_RECENT = timedelta(days=2)  # Holds the patient's today, wherever they are.


def describe_home(session: Session, patient_id: int, emergency_contact: str | None) -> Home:
    answers = consents.history(session, patient_id)
    # The clinic's record of consent does not spare the patient the notice that comes with asking.
    was_asked = any(answer.channel is Channel.PATIENT_LINK for answer in answers)
    recent = select(VisitRow.uuid, VisitRow.started_at).where(
        VisitRow.patient_id == patient_id,
        VisitRow.started_at > now() - _RECENT,
        col(VisitRow.finished),
        col(VisitRow.flagged_at).is_(None),
    )
    return Home(
        patient=session.get_one(PatientRow, patient_id).uuid,
        plan=patients.plan_of(session, patient_id),
        tasks=[task for task in TASKS.values() if task.phone],
        research=answers[0].research if was_asked else None,
        emergency_contact=emergency_contact,
        recent_visits=[FinishedVisit(id=key, started_at=at) for key, at in session.exec(recent)],
    )
