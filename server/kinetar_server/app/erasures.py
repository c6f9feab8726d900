"""Repetition of recorded erasures in a store that lacks them, and upkeep of the record's file."""

import asyncio
import logging
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from sqlmodel import Session, col, delete, select

from kinetar.errors import InputError
from kinetar_server.app.hooks import PATIENT_HOOKS
from kinetar_server.audit import queries as audit
from kinetar_server.audit.enums import Action, Channel
from kinetar_server.core.concurrency import run_periodically
from kinetar_server.core.db.database import Database
from kinetar_server.core.errors import ServiceError
from kinetar_server.core.settings import Settings
from kinetar_server.patients import camera_agreements, erasure_record
from kinetar_server.patients import queries as patients
from kinetar_server.patients.erasure_record import Entry, digest
from kinetar_server.patients.tables import (
    CameraAgreementRow,
    ConsentRow,
    ErasureKind,
    ErasureRow,
    PatientRow,
)
from kinetar_server.patients.visibility import consents_to_research
from kinetar_server.recordings.tables import RecordingRow

_ACTIONS = {
    ErasureKind.PATIENT: Action.ERASED_PATIENT,
    ErasureKind.RECORDING: Action.DELETED_RECORDING,
    ErasureKind.CONSENT: Action.RECORDED_CONSENT,
    ErasureKind.CAMERA_AGREEMENT: Action.ANSWERED_ABOUT_CAMERA,
}
_WITHDRAWALS = (ErasureKind.CONSENT, ErasureKind.CAMERA_AGREEMENT)
_SAVE_INTERVAL_S = 60
_SAVE_FAILED = "The record of erasures was not saved."

log = logging.getLogger(__name__)


def record_path(settings: Settings) -> Path:
    """Return the file in which `settings` keep the record of erasures."""
    return settings.erasures or settings.data / erasure_record.FILE_NAME


def repeat(session: Session, entries: set[Entry]) -> Counter[ErasureKind]:
    """Make those of the erasures `entries` that the store has not seen, and add them to its record.

    An entry that the store already has is skipped, and no clocks are compared. So a store keeps a
    consent that was given again, or a recording that was sent again, after that entry.

    Returns:
        How many erasures of each kind changed the store.
    """
    missing = sorted(entries - erasure_record.stored_entries(session), key=lambda entry: entry.at)
    latest_by_digest = {entry.digest: entry for entry in missing}
    repeated: Counter[ErasureKind] = Counter()
    for kind in ErasureKind:
        if not any(entry.kind is kind for entry in missing):
            continue
        for candidate, patient_id, recording_id in _candidates(session, kind):
            if entry := latest_by_digest.get(candidate):
                _erase(session, entry, patient_id, recording_id)
                repeated[kind] += 1
    session.add_all(ErasureRow(**entry.model_dump()) for entry in missing)
    return repeated


def describe(repeated: Counter[ErasureKind]) -> str:
    """Return the counts that `repeat` returned, as text."""
    return ", ".join(f"{kind}s {repeated[kind]:,}" for kind in ErasureKind)


def _candidates(session: Session, kind: ErasureKind) -> Iterator[tuple[str, int, int | None]]:
    """Yield the digest, patient and recording of all that an erasure of `kind` could remove."""
    if kind is ErasureKind.RECORDING:
        rows = select(PatientRow.id, PatientRow.uuid, RecordingRow.id, RecordingRow.uuid)
        for patient_id, key, row_id, uuid in session.exec(rows.join(RecordingRow)).all():
            yield digest(kind, key, uuid), patient_id, row_id
        return
    keys = select(PatientRow.id, PatientRow.uuid)
    if kind is ErasureKind.CONSENT:
        keys = keys.where(consents_to_research())
    elif kind is ErasureKind.CAMERA_AGREEMENT:
        keys = keys.where(camera_agreements.agrees())
    for patient_id, key in session.exec(keys).all():
        yield digest(kind, key), patient_id, None


def _erase(session: Session, entry: Entry, patient_id: int, recording_id: int | None) -> None:
    channel = Channel.COMMAND_LINE
    match entry.kind:
        case ErasureKind.PATIENT:
            patients.delete_with_data(session, patient_id, PATIENT_HOOKS)
        case ErasureKind.RECORDING:  # The backup may have caught it before it was finished.
            session.exec(delete(RecordingRow).where(col(RecordingRow.id) == recording_id))
        case ErasureKind.CONSENT:
            refusal = ConsentRow(
                patient_id=patient_id,
                created_at=entry.at,
                research=False,
                channel=channel,
                user_id=None,
            )
            session.add(refusal)
            PATIENT_HOOKS.leave_research(session, patient_id)
        case ErasureKind.CAMERA_AGREEMENT:
            session.add(
                CameraAgreementRow(patient_id=patient_id, created_at=entry.at, agreed=False)
            )
    what = "withdrawal" if entry.kind in _WITHDRAWALS else "erasure"
    detail = f"Repeats the {what} of {entry.at:%Y-%m-%d %H:%M} UTC, after a restore"
    audit.add(
        session, audit.NewEntry(_ACTIONS[entry.kind], channel, patient_id=patient_id, detail=detail)
    )


class ErasureFile:
    """Keeps a running server's file of erasures in step with its store.

    Args:
        settings: The server's settings, which name the file.
        database: The store.
    """

    def __init__(self, settings: Settings, database: Database) -> None:
        self._path, self._database = record_path(settings), database
        self._lock = asyncio.Lock()

    async def catch_up(self) -> None:
        """Repeat the file's erasures in the store, which other tools may have rolled back.

        Raises:
            InputError: If the file cannot be read.
        """
        entries = await asyncio.to_thread(erasure_record.read_file, self._path) or set()
        # Reading first lets a server start although its disk is full.
        if entries - await self._database.read(erasure_record.stored_entries):
            repeated = await self._database.write(repeat, entries)
            if repeated:
                log.warning("The store lacked erasures, now made again: %s.", describe(repeated))

    async def save(self) -> None:
        """Add the store's erasures to the file.

        A failure is only logged and left to the next call, because they are already committed.
        """
        try:
            async with self._lock:
                entries = await self._database.read(erasure_record.stored_entries)
                await asyncio.to_thread(erasure_record.extend_file, self._path, entries)
        except (InputError, ServiceError) as error:
            log.error("%s %s", _SAVE_FAILED, error)

    async def after_commit(self, action: Action) -> None:
        """Save at once if the committed `action` may have been an erasure."""
        if action in _ACTIONS.values():
            await self.save()

    async def save_forever(self) -> None:
        """Save periodically, for the erasures of other nodes and those that a crash interrupted."""
        await run_periodically(self.save, _SAVE_INTERVAL_S, on_failure=_SAVE_FAILED)
