"""The record of erasures, which lets a restore repeat those that its backup lacks.

An entry is added in the transaction that erases. Copies of the record are kept in a file and in
each backup, because a restore happens when the database is lost. docs/server.md gives the format.
"""

import hmac
import os
from collections.abc import Collection
from datetime import UTC
from pathlib import Path
from typing import Annotated
from uuid import UUID, uuid4

from pydantic import AfterValidator, AwareDatetime, BaseModel, Field
from sqlmodel import Session, select

from kinetar.errors import InputError
from kinetar_server.core.data_directory import ensure_private_file, sync_folder
from kinetar_server.patients.tables import ErasureKind, ErasureRow, PatientRow

FORMAT = 1
FILE_NAME = "erasures.json"


class Entry(BaseModel, frozen=True):
    """One erasure. `ErasureRow` describes its fields."""

    kind: ErasureKind
    digest: str = Field(pattern="^[0-9a-f]{64}$")
    at: Annotated[AwareDatetime, AfterValidator(lambda time: time.astimezone(UTC))]


class _AnyRecord(BaseModel):
    format: int


class _Record(_AnyRecord):
    erasures: list[Entry]


def digest(kind: ErasureKind, patient_key: UUID, recording: UUID | None = None) -> str:
    """Return the digest by which the record names what was erased.

    Only a store that still holds the patient can compute it. A new patient with the same code has
    another key, and so another digest.

    Args:
        kind: What was erased.
        patient_key: The patient's secret `uuid` column.
        recording: The recording's public id, if a recording was erased.
    """
    label = f"erasure/{kind}/{recording or ''}"
    return hmac.digest(patient_key.bytes, label.encode(), "sha256").hex()


def add(
    session: Session, kind: ErasureKind, patient_id: int, recording: UUID | None = None
) -> None:
    """Record an erasure of `kind` that concerns `patient_id`, and their `recording` if given."""
    key = session.get_one(PatientRow, patient_id).uuid
    session.add(ErasureRow(kind=kind, digest=digest(kind, key, recording)))


def stored_entries(session: Session) -> set[Entry]:
    """Return the erasures that have been made in the store."""
    return {Entry(**row.model_dump()) for row in session.exec(select(ErasureRow))}


def encode(entries: Collection[Entry]) -> bytes:
    """Return the content of a file that holds `entries`, oldest first."""
    ordered = sorted(entries, key=lambda entry: (entry.at, entry.digest))
    return _Record(format=FORMAT, erasures=ordered).model_dump_json(indent=1).encode()


def decode(content: bytes, source: Path) -> set[Entry]:
    """Return the entries in `content`, which was read from `source`.

    Raises:
        InputError: If it is no record of erasures, or a newer Kinetar wrote it.
    """
    try:
        text = content.decode("utf-8-sig")
        if (found := _AnyRecord.model_validate_json(text).format) == FORMAT:
            return set(_Record.model_validate_json(text).erasures)
    except (ValueError, OverflowError):
        raise InputError(
            f"{source} is damaged, or no record of erasures: replace it by a whole {FILE_NAME}, "
            "or move it away."
        ) from None
    raise InputError(f"{source}: a newer Kinetar wrote it (format {found}): upgrade Kinetar.")


def read_file(path: Path) -> set[Entry] | None:
    """Return the entries in the file `path`, or None if there is no such file.

    Raises:
        InputError: If the file cannot be read or decoded.
    """
    try:
        return decode(path.read_bytes(), path) if path.is_file() else None
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}: make it readable.") from None


def extend_file(path: Path, entries: set[Entry]) -> None:
    """Add `entries` to the file `path`, atomically and durably, and create it if it is missing.

    Raises:
        InputError: If the file cannot be read, decoded or replaced.
        ServiceError: With `storage-failed`, if its folder is not writable.
    """
    present = read_file(path)
    if present is not None and entries <= present:
        return
    # The name is random, because a cluster's nodes may share the folder.
    unfinished = ensure_private_file(path.parent, f".{path.name}-{uuid4().hex}")
    try:
        with unfinished.open("wb") as file:
            file.write(encode(entries | (present or set())))
            file.flush()
            os.fsync(file.fileno())
        unfinished.replace(path)
        sync_folder(path.parent)
    except OSError as error:
        unfinished.unlink(missing_ok=True)
        raise InputError(f"{path}: {error.strerror}: check the path and disk.") from None
