"""What the clinic keeps about a patient: who looks after them, and changes of medication."""

from collections import defaultdict
from collections.abc import Collection
from uuid import UUID

from sqlmodel import Session, col, delete, func, select

from kinetar_server.accounts import users
from kinetar_server.accounts.enums import Role
from kinetar_server.accounts.tables import UserRow
from kinetar_server.core.errors import ErrorCode, ServiceError
from kinetar_server.patients.schemas import MedicationChange, NewMedicationChange
from kinetar_server.patients.tables import AssignmentRow, MedicationChangeRow


def clinicians_of(session: Session, patient_ids: Collection[int]) -> dict[int, list[str]]:
    assigned = select(AssignmentRow.patient_id, UserRow.name).join(UserRow)
    assigned = assigned.where(col(AssignmentRow.patient_id).in_(patient_ids))
    names = defaultdict(list)
    for patient_id, name in session.exec(assigned.order_by(func.lower(UserRow.name))):
        names[patient_id].append(name)
    return names


def assign(session: Session, patient_id: int, clinicians: Collection[str]) -> None:
    """Replaces those assigned so far."""
    user_ids = users.ids_in_role(session, clinicians, Role.CLINICIAN)
    session.exec(delete(AssignmentRow).where(col(AssignmentRow.patient_id) == patient_id))
    session.add_all(AssignmentRow(user_id=key, patient_id=patient_id) for key in user_ids)


def medication_changes(session: Session, patient_id: int) -> list[MedicationChange]:
    changes = select(MedicationChangeRow, UserRow.name).join(UserRow)
    changes = changes.where(MedicationChangeRow.patient_id == patient_id)
    in_order = changes.order_by(col(MedicationChangeRow.day), col(MedicationChangeRow.id))
    return [_shown(row, name) for row, name in session.exec(in_order)]


def add_medication_change(
    session: Session, patient_id: int, user_id: int, new: NewMedicationChange
) -> MedicationChange:
    row = MedicationChangeRow(patient_id=patient_id, user_id=user_id, **dict(new))
    session.add(row)
    return _shown(row, session.get_one(UserRow, user_id).name)


def delete_medication_change(session: Session, patient_id: int, uuid: UUID) -> None:
    named = delete(MedicationChangeRow).filter_by(patient_id=patient_id, uuid=uuid)
    if not session.exec(named).rowcount:
        raise ServiceError(ErrorCode.NOT_FOUND, "There is no such change of medication any more.")


def _shown(row: MedicationChangeRow, author: str) -> MedicationChange:
    return MedicationChange(
        id=row.uuid, day=row.day, description=row.description, recorded_by=author
    )


def count_patients(session: Session) -> dict[int, int]:
    """Return, by user id, how many patients are assigned to each clinician who has any."""
    counts = select(AssignmentRow.user_id, func.count()).group_by(col(AssignmentRow.user_id))
    return dict(session.exec(counts).all())


def unassign_user(session: Session, user_id: int) -> None:
    """Take all patients away from the clinician `user_id`."""
    session.exec(delete(AssignmentRow).where(col(AssignmentRow.user_id) == user_id))
