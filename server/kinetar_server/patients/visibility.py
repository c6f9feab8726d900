"""Which patients a caller may see. To that caller, any other patient appears not to exist."""

from sqlalchemy import ColumnElement, false, true
from sqlmodel import col, select

from kinetar_server.accounts.access import Caller, PatientCaller
from kinetar_server.accounts.enums import Role
from kinetar_server.patients.tables import AssignmentRow, ConsentRow, PatientRow


def visible_to(caller: Caller) -> ColumnElement[bool]:
    """Return the SQL condition on `PatientRow` that selects the patients whom `caller` may see.

    Every query of patients' data on behalf of a caller must apply it.
    """
    if isinstance(caller, PatientCaller):
        return col(PatientRow.id) == caller.patient_id
    match caller.role:
        case Role.ADMIN:
            return true()
        case Role.CLINICIAN:
            # Use EXISTS. With IN, SQLite would fetch and sort all of these patients' recordings to
            # find the newest.
            assignments = select(AssignmentRow).where(AssignmentRow.user_id == caller.user_id)
            return assignments.where(AssignmentRow.patient_id == PatientRow.id).exists()
        case Role.RESEARCHER:
            return consents_to_research()
        case Role.RATER:
            return false()  # Raters see no patients, only the clips assigned to them.


def consents_to_research() -> ColumnElement[bool]:
    """Return the SQL condition on `PatientRow` that the patient's newest answer gives consent.

    Any use of data beyond the patient's own care must apply it.
    """
    answers = select(ConsentRow.research).where(ConsentRow.patient_id == PatientRow.id)
    return answers.order_by(col(ConsentRow.id).desc()).limit(1).scalar_subquery().is_(True)
