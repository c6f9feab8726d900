"""Patients, known by a code alone, with their plan and their consent."""

from sqlalchemy import ColumnElement, true
from sqlmodel import Session, col, func, select

from kinetar.recording import Side
from kinetar.tasks import TASKS
from kinetar_server.accounts import links
from kinetar_server.accounts.access import Caller, PatientCaller
from kinetar_server.accounts.names import check_name
from kinetar_server.errors import ErrorCode, ServiceError
from kinetar_server.models.patients import (
    Consent,
    PatientDetail,
    PatientLinks,
    PatientPage,
    PatientQuery,
    PatientSummary,
    Plan,
    Step,
)
from kinetar_server.store.tables import ConsentRow, PatientRow, PlanRow

DEFAULT_PLAN = Plan(
    steps=[
        Step(task=task.name, side=side)
        for task in TASKS.values()
        if task.phone
        for side in (Side.RIGHT, Side.LEFT)
    ],
    weekdays=list(range(1, 8)),
    visits_per_day=1,
    show_scores=False,
)


def visible_to(caller: Caller) -> ColumnElement[bool]:
    """The condition on `PatientRow` that every query of patients' data is made with."""
    if isinstance(caller, PatientCaller):
        return col(PatientRow.id) == caller.patient_id
    return true()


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


def enrol(session: Session, code: str, base_url: str) -> PatientLinks:
    return links.issue(session, add(session, code), base_url)


def find(session: Session, code: str) -> PatientRow | None:
    return session.exec(select(PatientRow).where(PatientRow.code == code)).first()


def require(session: Session, code: str) -> PatientRow:
    if patient := find(session, code):
        return patient
    raise ServiceError(ErrorCode.NOT_FOUND, f"There is no patient {code[:64]!r}: add them first.")


def any_exist(session: Session, *, simulated: bool) -> bool:
    query = select(PatientRow.id).where(PatientRow.simulated == simulated)
    return session.exec(query.limit(1)).first() is not None


def page(session: Session, query: PatientQuery) -> PatientPage:
    following = select(PatientRow).where(PatientRow.code > (query.cursor or ""))
    rows = session.exec(following.order_by(PatientRow.code).limit(query.limit + 1)).all()
    shown = rows[: query.limit]
    return PatientPage(
        items=[PatientSummary.model_validate(row, from_attributes=True) for row in shown],
        next_cursor=shown[-1].code if len(rows) > len(shown) else None,
    )


def detail(session: Session, patient: PatientRow) -> PatientDetail:
    return PatientDetail(
        code=patient.code,
        simulated=patient.simulated,
        created_at=patient.created_at,
        plan=plan_of(session, patient.id),
        consent=consent_of(session, patient.id),
        link_issued_at=links.issued_at(session, patient.id),
    )


def plan_of(session: Session, patient_id: int) -> Plan:
    plans = select(PlanRow).where(PlanRow.patient_id == patient_id)
    row = session.exec(plans.order_by(col(PlanRow.id).desc()).limit(1)).first()
    return Plan.model_validate(row, from_attributes=True) if row else DEFAULT_PLAN


def set_plan(session: Session, patient_id: int, plan: Plan) -> None:
    session.add(PlanRow(patient_id=patient_id, **plan.model_dump(mode="json")))


def consent_of(session: Session, patient_id: int) -> Consent | None:
    answers = select(ConsentRow).where(ConsentRow.patient_id == patient_id)
    row = session.exec(answers.order_by(col(ConsentRow.id).desc()).limit(1)).first()
    return Consent(research=row.research, answered_at=row.created_at) if row else None


def set_consent(session: Session, patient_id: int, *, research: bool) -> None:
    known = consent_of(session, patient_id)
    if known is None or known.research != research:
        session.add(ConsentRow(patient_id=patient_id, research=research))
