"""Queries of patients, who are known only by a code, and of their plans."""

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
from kinetar_server.patients import care, erasure_record, links
from kinetar_server.patients.hooks import PatientHooks
from kinetar_server.patients.schemas import (
    Erasure,
    PatientLinks,
    PatientName,
    PatientNames,
    Plan,
    Step,
)
from kinetar_server.patients.tables import ErasureKind, PatientRow, PlanRow
from kinetar_server.patients.visibility import visible_to


def mark_reviewed(session: Session, patient_id: int, user_id: int, as_of: datetime) -> None:
    """Record that a user has reviewed a patient's data. The review time never moves backwards.

    Args:
        session: The open transaction.
        patient_id: The patient's id.
        user_id: The reviewer's id.
        as_of: The time up to which the data was reviewed. A future time counts as the current one.
    """
    patient = session.get_one(PatientRow, patient_id)
    as_of = min(as_of, now())
    if patient.reviewed_at is None or patient.reviewed_at < as_of:
        patient.reviewed_at, patient.reviewed_by = as_of, user_id


def steps_for_tasks(tasks: Iterable[str]) -> list[Step]:
    """Return the plan steps for the named `tasks`: each right and then left, if it has sides."""
    return [
        Step(task=task, side=side)
        for task in tasks
        for side in ((Side.RIGHT,) if TASKS[task].standing else (Side.RIGHT, Side.LEFT))
    ]


DEFAULT_PLAN = Plan(
    # The default is one task of about two minutes, because patients keep to a daily plan only if it
    # is short.
    steps=steps_for_tasks([next(iter(TASKS))]),
    weekdays=list(range(1, 8)),
    visits_per_day=1,
    show_scores=False,
)


def add(session: Session, code: str, *, simulated: bool = False) -> PatientRow:
    """Create a patient without links, and return their row.

    Args:
        session: The open transaction.
        code: The patient's code.
        simulated: Whether the patient is a simulated one, as in the demo.

    Raises:
        ServiceError: With `bad-request`, if the code is malformed. With `conflict`, if it is taken
            in any letter case.
    """
    check_name(code, "patient code")
    # Codes that differ only in case would be taken for one another.
    same_code = select(PatientRow.code).where(func.lower(PatientRow.code) == code.lower())
    if existing := session.exec(same_code).first():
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
    """Create a patient, assign their clinicians, and return their new links.

    Args:
        session: The open transaction.
        code: The patient's code.
        base_url: The server's public URL.
        clinicians: The user names of the patient's clinicians.

    Raises:
        ServiceError: If the code is malformed or taken, or a name is not a clinician's.
    """
    patient = add(session, code)
    care.assign(session, patient.id, clinicians)
    return links.issue(session, patient, base_url)


def find(session: Session, code: str, caller: Caller | None = None) -> PatientRow | None:
    """Return the patient with `code` if `caller` may see them, or else None.

    Without a caller, as on the command line, all patients are searched.
    """
    statement = select(PatientRow).where(PatientRow.code == code)
    return session.exec(statement.where(visible_to(caller)) if caller else statement).first()


def require(session: Session, code: str, caller: Caller | None = None) -> PatientRow:
    """Return the patient with `code`, as `find` does for `caller`.

    Raises:
        ServiceError: With `not-found`, if there is no such patient or the caller may not see them.
    """
    if patient := find(session, code, caller):
        return patient
    remedy = (
        "add them, or ask an admin to assign them"
        if caller
        else "check the code, or add them first"
    )
    raise ServiceError(ErrorCode.NOT_FOUND, f"There is no patient {code[:64]!r}: {remedy}.")


def any_exist(session: Session, *, simulated: bool) -> bool:
    """Return whether the store has any simulated patient, or any real one if not `simulated`."""
    query = select(PatientRow.id).where(PatientRow.simulated == simulated)
    return session.exec(query.limit(1)).first() is not None


def list_codes(session: Session, caller: Caller) -> PatientNames:
    """Return the codes of the patients whom `caller` may see, in alphabetical order."""
    visible = select(PatientRow.code, PatientRow.simulated).where(visible_to(caller))
    rows = session.exec(visible.order_by(func.lower(PatientRow.code)))
    return PatientNames(
        items=[PatientName(code=code, simulated=simulated) for code, simulated in rows]
    )


def plan_of(session: Session, patient_id: int) -> Plan:
    """Return the current plan of the patient `patient_id`, or the default plan if none was set."""
    plans = select(PlanRow).where(PlanRow.patient_id == patient_id)
    row = session.exec(plans.order_by(col(PlanRow.id).desc()).limit(1)).first()
    return Plan.model_validate(row, from_attributes=True) if row else DEFAULT_PLAN


def set_plan(session: Session, patient_id: int, plan: Plan) -> None:
    """Make `plan` the current plan of the patient `patient_id`, keeping earlier ones as history."""
    session.add(PlanRow(patient_id=patient_id, **plan.model_dump(mode="json")))


def plan_history(session: Session, patient_id: int) -> list[dict[str, object]]:
    """Return all stored plans of the patient `patient_id` as JSON objects, newest first."""
    plans = select(PlanRow).where(PlanRow.patient_id == patient_id)
    rows = session.exec(plans.order_by(col(PlanRow.id).desc()))
    return [row.model_dump(mode="json", exclude={"id", "patient_id"}) for row in rows]


def erase(session: Session, patient_id: int, hooks: PatientHooks) -> Erasure:
    """Delete the patient `patient_id` as `delete_with_data` does, and record the erasure."""
    erasure_record.add(session, ErasureKind.PATIENT, patient_id)
    return delete_with_data(session, patient_id, hooks)


def delete_with_data(session: Session, patient_id: int, hooks: PatientHooks) -> Erasure:
    """Delete the patient `patient_id` for good, after `hooks` has taken them out of research.

    Foreign keys cascade, so deleting the patient deletes all their rows.
    """
    count = hooks.count_recordings(session, patient_id)
    hooks.leave_research(session, patient_id)
    session.exec(delete(PatientRow).where(col(PatientRow.id) == patient_id))
    audit.unlink_recordings(session, patient_id)
    return Erasure(patient_number=patient_id, recordings=count)
