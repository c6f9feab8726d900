"""Patients, known by a code alone, and the links through which they send."""

from sqlmodel import Session, col, delete, func, select

from kinetar_server.accounts.access import PatientCaller
from kinetar_server.accounts.names import check_name
from kinetar_server.accounts.tokens import digest, new_token
from kinetar_server.api.models import PatientLinks, PatientPage, PatientQuery, PatientSummary
from kinetar_server.errors import ErrorCode, ServiceError
from kinetar_server.store.tables import PatientRow, PatientTokenKind, PatientTokenRow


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
    return issue_links(session, add(session, code), base_url)


def issue_links(session: Session, patient: PatientRow, base_url: str) -> PatientLinks:
    """Revokes the patient's earlier links."""
    session.exec(delete(PatientTokenRow).where(col(PatientTokenRow.patient_id) == patient.id))
    tokens = {kind: new_token() for kind in PatientTokenKind}
    for kind, token in tokens.items():
        session.add(PatientTokenRow(digest=digest(token), kind=kind, patient_id=patient.id))
    return PatientLinks(
        code=patient.code,
        link=f"{base_url}/p#{tokens[PatientTokenKind.LINK]}",
        push_url=f"{base_url}/api/v1/push/{tokens[PatientTokenKind.PUSH]}",
    )


def identify(session: Session, token: str) -> PatientCaller | None:
    row = session.get(PatientTokenRow, digest(token))
    return PatientCaller(row.patient_id) if row and row.kind is PatientTokenKind.LINK else None


def require(session: Session, code: str) -> PatientRow:
    patient = session.exec(select(PatientRow).where(PatientRow.code == code)).first()
    if patient is None:
        raise ServiceError(ErrorCode.NOT_FOUND, f"There is no patient {code}: add them first.")
    return patient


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
