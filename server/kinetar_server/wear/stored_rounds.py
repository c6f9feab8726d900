"""Storing and loading the measured rounds of one part of daily wear."""

import io
from dataclasses import dataclass

import numpy as np
from pydantic import TypeAdapter
from sqlalchemy import ColumnElement, exists
from sqlmodel import Session, col, delete, select

from kinetar.results import METHOD_VERSION, Notice, Span
from kinetar.tasks.daily_wear.rounds import Features, Round, Wear
from kinetar_server.core.db.formats import require_format
from kinetar_server.recordings.tables import RecordingRow
from kinetar_server.wear.tables import WearRow

WEAR_FORMAT = 1


@dataclass(frozen=True, kw_only=True)
class StoredRounds:
    """The JSON document stored for a part: its `Wear` without the features."""

    rounds: list[Round]
    not_worn: list[Span]
    rate_hz: float
    warnings: list[Notice]


_DOCUMENT = TypeAdapter(StoredRounds)


def store(session: Session, recording_id: int, wear: Wear) -> None:
    """Store `wear` as the result of the part `recording_id`."""
    content = io.BytesIO()
    np.savez(content, *wear.features)
    stored = StoredRounds(
        rounds=wear.rounds, not_worn=wear.not_worn, rate_hz=wear.rate_hz, warnings=wear.warnings
    )
    session.add(
        WearRow(
            recording_id=recording_id,
            method_version=METHOD_VERSION,
            format=WEAR_FORMAT,
            document=_DOCUMENT.dump_json(stored).decode(),
            features=content.getvalue(),
        )
    )


def parse(stored_format: int, document: str) -> StoredRounds:
    """Parse a stored JSON `document`, after checking that this version reads `stored_format`."""
    require_format(stored_format, WEAR_FORMAT)
    return _DOCUMENT.validate_json(document)


def features_of(session: Session, recording_id: int) -> list[Features]:
    """Return the stored features of each round of the measured part `recording_id`."""
    content = session.exec(select(WearRow.features).where(WearRow.recording_id == recording_id))
    with np.load(io.BytesIO(content.one()), allow_pickle=False) as arrays:
        return list(arrays.values())


def discard(session: Session, recording_id: int) -> None:
    """Delete the stored rounds of the part `recording_id`, if it has any."""
    session.exec(delete(WearRow).where(col(WearRow.recording_id) == recording_id))


def is_outdated() -> ColumnElement[bool]:
    """Return the condition on `RecordingRow` that another method version measured its rounds."""
    return exists().where(
        col(WearRow.recording_id) == RecordingRow.id, col(WearRow.method_version) != METHOD_VERSION
    )
