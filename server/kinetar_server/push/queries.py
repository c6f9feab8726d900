"""Queries that match a pushed message to its recording, and store it there exactly once."""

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
_REOPEN_WINDOW_NS = 15 * 10**9
_OUTLIER_DISTANCE_NS = 60 * 10**9
_BATCH_NUMBER_MODULUS = 2**31


def add(
    session: Session,
    patient_id: int,
    query: PushQuery,
    app_session: str,
    readings: Readings,
    kind: RecordingKind[Any],
    hooks: RecordingHooks,
) -> int:
    """Store a message's readings in their recording, which is created if there is none.

    A message that arrives late reopens its recording. A repeated message adds nothing.

    Args:
        session: The transaction.
        patient_id: The patient whose link the message was sent to.
        query: The parameters of the push URL.
        app_session: The app's id for its recording session.
        readings: The readings, of which there is at least one.
        kind: The recording's kind, which limits its length and gives the phone's placement.
        hooks: Invalidates the results of a recording that is reopened.

    Returns:
        The recording's id.

    Raises:
        ServiceError: With `too-long`, if the recording would exceed `MAX_READINGS`.
    """
    times_ns = np.sort(readings["time_ns"])
    median_ns = int(times_ns[len(times_ns) // 2])
    times_ns = times_ns[np.abs(times_ns - median_ns) < _OUTLIER_DISTANCE_NS]
    first_ns, last_ns = int(times_ns[0]), int(times_ns[-1])
    began_at = datetime.fromtimestamp(first_ns / 1e9, UTC)
    key = hashlib.sha256(repr((patient_id, query.model_dump_json(), app_session)).encode()).digest()

    if found := _find_recording(session, key, median_ns, kind.max_part_s):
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


def _find_recording(
    session: Session, key: bytes, time_ns: int, max_part_s: int | None
) -> tuple[PushRow, RecordingRow] | None:
    """Return the nearest recording with `key` that covers `time_ns` or may be extended to it."""

    def distance_ns(push: PushRow) -> int:
        return max(push.first_ns - time_ns, time_ns - push.last_ns, 0)

    def accepts(push: PushRow, row: RecordingRow) -> bool:
        distance = distance_ns(push)
        extended_ns = push.last_ns - push.first_ns + distance
        if max_part_s and distance and extended_ns > max_part_s * 10**9:
            return False
        return row.state is RecordingState.RECEIVING or distance < _REOPEN_WINDOW_NS

    with_key = session.exec(
        select(PushRow, RecordingRow).join(RecordingRow).where(PushRow.key == key)
    )
    candidates = [(push, row) for push, row in with_key if accepts(push, row)]
    return min(candidates, key=lambda pair: distance_ns(pair[0]), default=None)


def _append(session: Session, recording_id: int, readings: Readings) -> bool:
    """Store `readings` as one row, or return False if they are already stored.

    The row's number is a checksum of its content, which makes duplicates easy to find. The order of
    the rows does not matter.
    """
    payload = readings.tobytes()
    number = zlib.crc32(payload) % _BATCH_NUMBER_MODULUS
    while existing := session.get(BatchRow, (recording_id, number)):
        if existing.payload == payload:
            return False
        number = (number + 1) % _BATCH_NUMBER_MODULUS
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
