"""Queries of the clinicians assigned to a patient, and of the patient's medication changes."""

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
    """Return the sorted names of the clinicians of each of `patient_ids`, by patient id.

    The result is a `defaultdict`, so a patient without clinicians has an empty list.
    """
    assigned = select(AssignmentRow.patient_id, UserRow.name).join(UserRow)
    assigned = assigned.where(col(AssignmentRow.patient_id).in_(patient_ids))
    names = defaultdict(list)
    for patient_id, name in session.exec(assigned.order_by(func.lower(UserRow.name))):
        names[patient_id].append(name)
    return names


def assign(session: Session, patient_id: int, clinicians: Collection[str]) -> None:
    """Replace the clinicians of the patient `patient_id` by the users named in `clinicians`.

    Raises:
        ServiceError: If a name is unknown, or is not a clinician's.
    """
    user_ids = users.ids_in_role(session, clinicians, Role.CLINICIAN)
    session.exec(delete(AssignmentRow).where(col(AssignmentRow.patient_id) == patient_id))
    session.add_all(AssignmentRow(user_id=user_id, patient_id=patient_id) for user_id in user_ids)


def medication_changes(session: Session, patient_id: int) -> list[MedicationChange]:
    """Return the medication changes of the patient `patient_id`, earliest day first."""
    changes = select(MedicationChangeRow, UserRow.name).join(UserRow)
    changes = changes.where(MedicationChangeRow.patient_id == patient_id)
    in_order = changes.order_by(col(MedicationChangeRow.day), col(MedicationChangeRow.id))
    return [_to_medication_change(row, name) for row, name in session.exec(in_order)]


def add_medication_change(
    session: Session, patient_id: int, user_id: int, new: NewMedicationChange
) -> MedicationChange:
    """Store and return the change `new`, recorded by `user_id` for the patient `patient_id`."""
    row = MedicationChangeRow(patient_id=patient_id, user_id=user_id, **dict(new))
    session.add(row)
    return _to_medication_change(row, session.get_one(UserRow, user_id).name)


def delete_medication_change(session: Session, patient_id: int, uuid: UUID) -> None:
    """Delete the medication change `uuid` of the patient `patient_id`.

    Raises:
        ServiceError: With `not-found`, if the patient has no such change.
    """
    statement = delete(MedicationChangeRow).filter_by(patient_id=patient_id, uuid=uuid)
    if not session.exec(statement).rowcount:
        raise ServiceError(ErrorCode.NOT_FOUND, "There is no such change of medication any more.")


def _to_medication_change(row: MedicationChangeRow, author: str) -> MedicationChange:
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
