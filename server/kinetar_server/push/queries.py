"""Finds the recording that a pushed message belongs to, and adds it there once."""

import hashlib
import zlib
from datetime import UTC, datetime
from typing import Any
from uuid import uuid4

import numpy as np
from sqlmodel import Session, select

from kinetar_server.core.errors import ErrorCode, ServiceError
from kinetar_server.push.schemas import PushQuery
from kinetar_server.recordings import intake, samples
from kinetar_server.recordings.enums import RecordingState, Source
from kinetar_server.recordings.hooks import RecordingHooks
from kinetar_server.recordings.kinds import RecordingKind
from kinetar_server.recordings.pushed_readings import Readings, placements_of
from kinetar_server.recordings.samples import PUSHED_FORMAT
from kinetar_server.recordings.tables import BatchRow, PushRow, RecordingRow

MAX_READINGS = 5_000_000
_LATE_NS = 15 * 10**9
_STRAY_NS = 60 * 10**9
_NUMBERS = 2**31


def add(
    session: Session,
    patient_id: int,
    query: PushQuery,
    app_session: str,
    readings: Readings,
    kind: RecordingKind[Any],
    hooks: RecordingHooks,
) -> int:
    """Gives the recording's id. A message that is late opens its recording again."""
    times_ns = np.sort(readings["time_ns"])
    middle_ns = int(times_ns[len(times_ns) // 2])
    times_ns = times_ns[np.abs(times_ns - middle_ns) < _STRAY_NS]
    first_ns, last_ns = int(times_ns[0]), int(times_ns[-1])
    began_at = datetime.fromtimestamp(first_ns / 1e9, UTC)
    key = hashlib.sha256(repr((patient_id, query.model_dump_json(), app_session)).encode()).digest()

    if found := _find(session, key, middle_ns, kind.max_part_s):
        push, row = found
    else:
        new = intake.NewRecording(
            uuid=uuid4(),
            patient_id=patient_id,
            task=query.task,
            side=query.side,
            placements=[],
            recorded_at=began_at,
        )
        row = intake.insert(session, new, Source.PUSH)
        push = PushRow(
            recording_id=row.id, key=key, first_ns=first_ns, last_ns=last_ns, signs=query.signs
        )
        session.add(push)
    row.pulse += 1
    if _append(session, row.id, readings):
        intake.reopen(session, row, hooks)
        push.first_ns, push.last_ns = min(push.first_ns, first_ns), max(push.last_ns, last_ns)
        row.recorded_at = min(row.recorded_at, began_at)
        phone = query.placement or kind.phone_placement(query.task)
        row.placements = [*placements_of(readings, phone, row.placements)]
    return row.id


def _find(
    session: Session, key: bytes, time_ns: int, max_part_s: int | None
) -> tuple[PushRow, RecordingRow] | None:
    """The nearest in time of those that hold that moment, or may grow to it."""

    def distance_ns(push: PushRow) -> int:
        return max(push.first_ns - time_ns, time_ns - push.last_ns, 0)

    def takes(push: PushRow, row: RecordingRow) -> bool:
        distance = distance_ns(push)
        grown_ns = push.last_ns - push.first_ns + distance
        if max_part_s and distance and grown_ns > max_part_s * 10**9:
            return False
        return row.state is RecordingState.RECEIVING or distance < _LATE_NS

    same = session.exec(select(PushRow, RecordingRow).join(RecordingRow).where(PushRow.key == key))
    fitting = [(push, row) for push, row in same if takes(push, row)]
    return min(fitting, key=lambda pair: distance_ns(pair[0]), default=None)


def _append(session: Session, recording_id: int, readings: Readings) -> bool:
    """False for a repeat. A row is numbered by its content, since the order does not matter."""
    payload = readings.tobytes()
    number = zlib.crc32(payload) % _NUMBERS
    while taken := session.get(BatchRow, (recording_id, number)):
        if taken.payload == payload:
            return False
        number = (number + 1) % _NUMBERS
    if samples.count(session, recording_id)[1] + len(readings) > MAX_READINGS:
        raise ServiceError(
            ErrorCode.TOO_LONG,
            f"A recording holds up to {MAX_READINGS:,} readings: stop the app and start again.",
        )
    session.add(
        BatchRow(
            recording_id=recording_id,
            number=number,
            samples=len(readings),
            format=PUSHED_FORMAT,
            payload=payload,
        )
    )
    return True
