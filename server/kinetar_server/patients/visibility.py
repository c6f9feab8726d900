"""Whose data a caller may find. What they may not find looks as if it did not exist."""

from sqlalchemy import ColumnElement, false, true
from sqlmodel import col, select

from kinetar_server.accounts.access import Caller, PatientCaller
from kinetar_server.accounts.enums import Role
from kinetar_server.patients.tables import AssignmentRow, ConsentRow, PatientRow


def visible_to(caller: Caller) -> ColumnElement[bool]:
    """The condition on `PatientRow` that every query of patients' data is made with."""
    if isinstance(caller, PatientCaller):
        return col(PatientRow.id) == caller.patient_id
    match caller.role:
        case Role.ADMIN:
            return true()
        case Role.CLINICIAN:
            # With IN, SQLite would fetch and sort all their recordings to find the newest.
            own = select(AssignmentRow).where(AssignmentRow.user_id == caller.user_id)
            return own.where(AssignmentRow.patient_id == PatientRow.id).exists()
        case Role.RESEARCHER:
            return consents_to_research()
        case Role.RATER:
            return false()  # They have their clips.


def consents_to_research() -> ColumnElement[bool]:
    """The condition on `PatientRow` for any use beyond the patient's own care."""
    answers = select(ConsentRow.research).where(ConsentRow.patient_id == PatientRow.id)
    return answers.order_by(col(ConsentRow.id).desc()).limit(1).scalar_subquery().is_(True)
