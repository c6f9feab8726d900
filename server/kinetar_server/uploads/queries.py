"""Queries of resumable uploads. Only the user who began an upload or an import can reach it."""

from collections.abc import Sequence
from datetime import timedelta
from typing import TypeVar
from uuid import UUID

from sqlalchemy import ColumnElement
from sqlmodel import Session, col, delete, func, select
from sqlmodel.sql.expression import SelectOfScalar

from kinetar.readers.tables.limits import MIB
from kinetar_server.accounts.access import UserCaller
from kinetar_server.core.clock import now
from kinetar_server.core.errors import ErrorCode, ServiceError
from kinetar_server.patients.tables import PatientRow
from kinetar_server.patients.visibility import visible_to
from kinetar_server.uploads import resumable_schemas as schemas
from kinetar_server.uploads.enums import ACTIVE_STATES
from kinetar_server.uploads.tables import ImportRow, UploadRow

R = TypeVar("R", UploadRow, ImportRow)

_LIFETIME = timedelta(hours=24)
RESERVED_DISK_BYTES = 1024 * MIB  # Uploads must not fill a disk that the store may share.


def own(table: type[R], user: UserCaller) -> SelectOfScalar[R]:
    """Select the rows of `table` that `user` made, for patients whom they may still see."""
    rows = select(table).join(PatientRow).where(visible_to(user), table.user_id == user.user_id)
    return rows.order_by(col(table.id))


def require(session: Session, user: UserCaller, uuid: UUID) -> UploadRow:
    """Return the upload `uuid` of `user`.

    Raises:
        ServiceError: With `not-found`, if they have none.
    """
    if row := session.exec(own(UploadRow, user).where(UploadRow.uuid == uuid)).first():
        return row
    raise ServiceError(
        ErrorCode.NOT_FOUND,
        "There is no such upload. It was read, cancelled or left for a day: send the files again.",
    )


def require_unused(session: Session, user: UserCaller, uuid: UUID) -> UploadRow:
    """Return the upload like `require`, but raise `conflict` if an import is reading it."""
    row = require(session, user, uuid)
    if row.import_id is not None:
        raise ServiceError(
            ErrorCode.CONFLICT, "These files are being read: wait for that, or cancel it."
        )
    return row


def require_complete(row: UploadRow) -> None:
    """Raise a `conflict` error unless all bytes of the upload `row` have arrived."""
    if row.offset_bytes < row.size_bytes:
        raise ServiceError(
            ErrorCode.CONFLICT,
            f"Only {row.offset_bytes:,} of {row.size_bytes:,} bytes have arrived: send the rest.",
        )


def list_unused(session: Session, user: UserCaller) -> Sequence[UploadRow]:
    """Return the uploads of `user` that no import is reading."""
    return session.exec(own(UploadRow, user).where(col(UploadRow.import_id).is_(None))).all()


def find_same(session: Session, new: UploadRow) -> UploadRow | None:
    """Return the upload that has the user, the patient and the fingerprint of `new`, if any."""
    same = select(UploadRow).filter_by(
        user_id=new.user_id, patient_id=new.patient_id, fingerprint=new.fingerprint
    )
    return session.exec(same).first() if new.fingerprint else None


def add(session: Session, new: UploadRow, space_bytes: int, free_bytes: int) -> UploadRow:
    """Add an upload, if there is room for the whole of it.

    Args:
        session: The transaction.
        new: The upload.
        space_bytes: How much all uploads together may take.
        free_bytes: The free space on their disk.

    Raises:
        ServiceError: With `busy`, if other uploads have the room. With `too-large`, if the disk
            lacks it.
    """
    totals = select(func.sum(UploadRow.size_bytes), func.sum(UploadRow.offset_bytes))
    promised_bytes, written_bytes = (int(total or 0) for total in session.exec(totals).one())
    if promised_bytes + new.size_bytes > space_bytes:
        raise ServiceError(
            ErrorCode.BUSY,
            "Unfinished uploads take up the room for these files: "
            "discard those that you no longer need, or try again later.",
        )
    if promised_bytes - written_bytes + new.size_bytes + RESERVED_DISK_BYTES > free_bytes:
        raise ServiceError(
            ErrorCode.TOO_LARGE, "The server's disk has no room for these files: tell its admin."
        )
    session.get_one(PatientRow, new.patient_id)
    session.add(new)
    return new


def advance(session: Session, upload_id: int, offset_bytes: int) -> UploadRow:
    """Record that the upload `upload_id` is on disk up to `offset_bytes`, and return it."""
    row = session.get_one(UploadRow, upload_id)
    row.offset_bytes, row.changed_at = max(row.offset_bytes, offset_bytes), now()
    return row


def remove(session: Session, upload_id: int) -> None:
    """Delete the upload `upload_id`. The next sweep deletes its files."""
    session.exec(delete(UploadRow).filter_by(id=upload_id))


def describe(session: Session, row: UploadRow) -> schemas.Upload:
    """Return the upload `row` as the API shows it."""
    return schemas.Upload(
        id=row.uuid,
        patient=session.get_one(PatientRow, row.patient_id).code,
        size_bytes=row.size_bytes,
        offset_bytes=row.offset_bytes,
        expires_at=row.changed_at + _LIFETIME,
    )


def upload_ids(session: Session) -> set[UUID]:
    """Return the public ids of all uploads."""
    return set(session.exec(select(UploadRow.uuid)))


def has_expired(session: Session) -> bool:
    """Return whether `delete_expired` has anything to delete."""
    return any(session.exec(select(table).where(*old)).first() for table, old in _expired())


def delete_expired(session: Session) -> None:
    """Delete the unused uploads and the finished imports that have not changed for a day."""
    for table, old in _expired():
        session.exec(delete(table).where(*old))


def _expired() -> list[tuple[type[UploadRow | ImportRow], list[ColumnElement[bool]]]]:
    limit = now() - _LIFETIME
    return [
        (UploadRow, [col(UploadRow.changed_at) < limit, col(UploadRow.import_id).is_(None)]),
        (
            ImportRow,
            [col(ImportRow.changed_at) < limit, col(ImportRow.state).not_in(ACTIVE_STATES)],
        ),
    ]
