"""Queries that write to the audit log."""

from dataclasses import asdict, dataclass
from datetime import timedelta
from uuid import UUID

from sqlmodel import Session, col, func, select, update

from kinetar_server.audit.enums import Action, Channel
from kinetar_server.audit.tables import AuditRow
from kinetar_server.core.clock import now

_VIEW_DEDUPLICATION_WINDOW = timedelta(minutes=10)


@dataclass
class NewEntry:
    """An audit entry that is not yet stored.

    Attributes:
        action: What was done.
        channel: How the caller reached the server.
        user_id: The user who acted or tried to sign in. It is None for a patient or a command.
        patient_id: The patient whose data was concerned, if any.
        recording: The public id of the recording concerned, if any.
        detail: Further text. It must hold no patient's code, and nothing typed about a patient.
    """

    action: Action
    channel: Channel = Channel.SESSION
    user_id: int | None = None
    patient_id: int | None = None
    recording: UUID | None = None
    detail: str | None = None


def add(session: Session, entry: NewEntry) -> None:
    """Add `entry` to the audit log."""
    session.add(AuditRow(**asdict(entry)))


def add_view(session: Session, entry: NewEntry) -> None:
    """Add `entry` to the audit log, unless an identical one was logged in the last 10 minutes."""
    if not is_recently_logged(session, entry):
        add(session, entry)


def is_recently_logged(session: Session, entry: NewEntry) -> bool:
    """Return whether an entry identical to `entry` was logged in the last 10 minutes.

    An open page polls every few seconds, and those requests should count as a single view.
    """
    duplicates = (
        select(AuditRow.id)
        .filter_by(**asdict(entry))
        .where(AuditRow.at > now() - _VIEW_DEDUPLICATION_WINDOW)
    )
    return session.exec(duplicates.limit(1)).first() is not None


def actions_since(session: Session, after_id: int | None) -> tuple[int, set[Action]]:
    """Return the newest entry's id, and the actions logged after the entry `after_id`.

    With `after_id` None, as on a first call, no actions are returned.
    """
    newest_id = session.exec(select(func.max(AuditRow.id))).one() or 0
    if after_id is None or newest_id == after_id:
        return newest_id, set()
    new_actions = select(AuditRow.action).where(AuditRow.id > after_id).distinct()
    return newest_id, set(map(Action, session.exec(new_actions)))


def unlink_recordings(session: Session, patient_id: int) -> None:
    """Remove the recording ids from the entries about the patient `patient_id`, on erasure.

    A recording's id is also on the patient's phone and in exports, and would tie them to the log.
    """
    patient_entries = update(AuditRow).where(col(AuditRow.patient_id) == patient_id)
    session.exec(patient_entries.values(recording=None))
