"""Patients, known by a code alone, and their plans."""

from collections.abc import Collection, Iterable
from datetime import datetime

from sqlmodel import Session, col, delete, func, select

from kinetar.recording import Side
from kinetar.tasks import TASKS
from kinetar_server.accounts.access import Caller
from kinetar_server.accounts.names import check_name
from kinetar_server.audit import queries as audit
from kinetar_server.core.clock import now
from kinetar_server.core.errors import ErrorCode, ServiceError
from kinetar_server.patients import care, links
from kinetar_server.patients.hooks import PatientHooks
from kinetar_server.patients.schemas import (
    Erasure,
    PatientLinks,
    PatientName,
    PatientNames,
    Plan,
    Step,
)
from kinetar_server.patients.tables import PatientRow, PlanRow
from kinetar_server.patients.visibility import visible_to


def mark_reviewed(session: Session, patient_id: int, user_id: int, as_of: datetime) -> None:
    patient = session.get_one(PatientRow, patient_id)
    as_of = min(as_of, now())
    if patient.reviewed_at is None or patient.reviewed_at < as_of:
        patient.reviewed_at, patient.reviewed_by = as_of, user_id


def steps_of(tasks: Iterable[str]) -> list[Step]:
    return [Step(task=task, side=side) for task in tasks for side in (Side.RIGHT, Side.LEFT)]


DEFAULT_PLAN = Plan(
    # One task, which takes two minutes: a daily plan is kept only if it is short.
    steps=steps_of([next(iter(TASKS))]),
    weekdays=list(range(1, 8)),
    visits_per_day=1,
    show_scores=False,
)


def add(session: Session, code: str, *, simulated: bool = False) -> PatientRow:
    check_name(code, "patient code")
    # Codes that differ only in case would be taken for one another.
    same = select(PatientRow.code).where(func.lower(PatientRow.code) == code.lower())
    if existing := session.exec(same).first():
        raise ServiceError(
            ErrorCode.CONFLICT, f"The patient {existing} exists already: choose another code."
        )
    patient = PatientRow(code=code, simulated=simulated)
    session.add(patient)
    session.flush()
    return patient


def enrol(
    session: Session, code: str, base_url: str, clinicians: Collection[str] = ()
) -> PatientLinks:
    patient = add(session, code)
    care.assign(session, patient.id, clinicians)
    return links.issue(session, patient, base_url)


def find(session: Session, code: str, caller: Caller | None = None) -> PatientRow | None:
    """Without a caller, as on the command line, among all patients."""
    named = select(PatientRow).where(PatientRow.code == code)
    return session.exec(named.where(visible_to(caller)) if caller else named).first()


def require(session: Session, code: str, caller: Caller | None = None) -> PatientRow:
    if patient := find(session, code, caller):
        return patient
    remedy = (
        "add them, or ask an admin to assign them"
        if caller
        else "check the code, or add them first"
    )
    raise ServiceError(ErrorCode.NOT_FOUND, f"There is no patient {code[:64]!r}: {remedy}.")


def any_exist(session: Session, *, simulated: bool) -> bool:
    query = select(PatientRow.id).where(PatientRow.simulated == simulated)
    return session.exec(query.limit(1)).first() is not None


def names(session: Session, caller: Caller) -> PatientNames:
    visible = select(PatientRow.code, PatientRow.simulated).where(visible_to(caller))
    rows = session.exec(visible.order_by(func.lower(PatientRow.code)))
    return PatientNames(items=[PatientName(code=code, simulated=flag) for code, flag in rows])


def plan_of(session: Session, patient_id: int) -> Plan:
    plans = select(PlanRow).where(PlanRow.patient_id == patient_id)
    row = session.exec(plans.order_by(col(PlanRow.id).desc()).limit(1)).first()
    return Plan.model_validate(row, from_attributes=True) if row else DEFAULT_PLAN


def set_plan(session: Session, patient_id: int, plan: Plan) -> None:
    session.add(PlanRow(patient_id=patient_id, **plan.model_dump(mode="json")))


def plan_history(session: Session, patient_id: int) -> list[dict[str, object]]:
    """Newest first, as JSON."""
    plans = select(PlanRow).where(PlanRow.patient_id == patient_id)
    rows = session.exec(plans.order_by(col(PlanRow.id).desc()))
    return [row.model_dump(mode="json", exclude={"id", "patient_id"}) for row in rows]


def erase(session: Session, patient_id: int, hooks: PatientHooks) -> Erasure:
    """Delete the patient `patient_id` for good, after `hooks` has taken them out of research.

    Foreign keys cascade, so deleting the patient deletes all their rows. Call `Database.scrub`
    after the commit, to remove what is left in SQLite's files.
    """
    count = hooks.count_recordings(session, patient_id)
    hooks.leave_research(session, patient_id)
    session.exec(delete(PatientRow).where(col(PatientRow.id) == patient_id))
    audit.unlink_recordings(session, patient_id)
    return Erasure(patient_number=patient_id, recordings=count)
