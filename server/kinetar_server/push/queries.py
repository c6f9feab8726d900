"""Queries that match a pushed message to its recording, and store it there exactly once."""

import hashlib
import zlib
from datetime import UTC, datetime
from typing import Any, NamedTuple
from uuid import uuid4

import numpy as np
from sqlmodel import Session, select

from kinetar_server.core.clock import to_stored_time
from kinetar_server.core.errors import ErrorCode, ServiceError
from kinetar_server.push.schemas import PushQuery
from kinetar_server.recordings import intake, samples
from kinetar_server.recordings.enums import RecordingState, Source
from kinetar_server.recordings.hooks import RecordingHooks
from kinetar_server.recordings.kinds import RecordingKind
from kinetar_server.recordings.pushed_readings import READING, Readings, placements_of
from kinetar_server.recordings.samples import PUSHED_FORMAT
from kinetar_server.recordings.tables import BatchRow, PushRow, RecordingRow

MAX_READINGS = 5_000_000
_MAX_GAP_NS = 15 * 10**9
_OUTLIER_DISTANCE_NS = 60 * 10**9
_MIN_RUN_NS = 10**9
_BATCH_NUMBER_MODULUS = 2**31


class _Span(NamedTuple):
    """The times of the first and the last of some readings, in nanoseconds since 1970."""

    first_ns: int
    last_ns: int

    def gap_ns(self, other: "_Span") -> int:
        """Return the time between the two spans, which is 0 if they overlap."""
        return max(self.first_ns - other.last_ns, other.first_ns - self.last_ns, 0)

    def union(self, other: "_Span") -> "_Span":
        """Return the shortest span that covers both."""
        return _Span(min(self.first_ns, other.first_ns), max(self.last_ns, other.last_ns))

    def fits(self, max_length_s: int | None) -> bool:
        """Return whether the span lasts at most `max_length_s`. None is no limit."""
        return max_length_s is None or self.last_ns - self.first_ns <= max_length_s * 10**9


class _Pushed(NamedTuple):
    """The two rows of a pushed recording."""

    push: PushRow
    row: RecordingRow

    @property
    def span(self) -> _Span:
        """The time that its readings cover."""
        return _Span(self.push.first_ns, self.push.last_ns)

    def extend(self, span: _Span, began_at: datetime) -> None:
        """Make the recording cover further readings, which fill `span` from `began_at` on."""
        self.push.first_ns, self.push.last_ns = self.span.union(span)
        self.row.recorded_at = min(self.row.recorded_at, began_at)


def add(
    session: Session,
    patient_id: int,
    query: PushQuery,
    app_session: str,
    readings: Readings,
    kind: RecordingKind[Any],
    hooks: RecordingHooks,
) -> None:
    """Store a message's readings in their recording, which is created if there is none.

    A message that arrives late reopens its recording, and one that fills the gap between two
    recordings merges them. A repeated message adds nothing.

    Args:
        session: The transaction.
        patient_id: The patient whose link the message was sent to.
        query: The parameters of the push URL.
        app_session: The app's id for its recording session.
        readings: The readings, of which there is at least one.
        kind: The recording's kind, which limits its length and gives the phone's placement.
        hooks: Invalidates the results of a recording that is reopened, and protects a recording
            that is in use from being merged into another.

    Raises:
        ServiceError: With `too-long`, if the recording would exceed `MAX_READINGS`.
    """
    span, median_ns = _span_and_median(readings)
    began_at, _ = to_stored_time(datetime.fromtimestamp(span.first_ns / 1e9, UTC))
    key = hashlib.sha256(repr((patient_id, query.model_dump_json(), app_session)).encode()).digest()
    with_key = select(PushRow, RecordingRow).join(RecordingRow).where(PushRow.key == key)
    of_session = [_Pushed(*rows) for rows in session.exec(with_key)]
    payload = readings.tobytes()
    for each in of_session:
        if not each.span.gap_ns(span) and _free_number(session, each.row.id, payload) is None:
            each.row.pulse += 1
            return

    target = _find_recording(of_session, span, median_ns, kind.max_part_s)
    if target is None:
        new = intake.NewRecording(
            uuid=uuid4(),
            patient_id=patient_id,
            task=query.task,
            side=query.side,
            placements=[],
            recorded_at=began_at,
        )
        row = intake.insert(session, new, Source.PUSH)
        target = _Pushed(
            PushRow(recording_id=row.id, key=key, signs=query.signs, **span._asdict()), row
        )
        session.add(target.push)
    if _count_readings(session, target) + len(readings) > MAX_READINGS:
        raise ServiceError(
            ErrorCode.TOO_LONG,
            f"A recording holds up to {MAX_READINGS:,} readings: stop the app and start again.",
        )
    _append(session, target.row.id, payload)
    target.extend(span, began_at)
    placements = [*target.row.placements]
    for other in [each for each in of_session if each is not target]:
        if merged := _merge_if_contiguous(session, target, other, kind.max_part_s, hooks):
            target = merged
            placements += other.row.placements
    target.row.pulse += 1
    intake.reopen(session, target.row, hooks)
    phone = query.placement or kind.phone_placement(query.task)
    target.row.placements = [*placements_of(readings, phone, placements)]


def _span_and_median(readings: Readings) -> tuple[_Span, int]:
    """Return the time that `readings` cover, without stray timestamps, and their median time.

    The readings fall into runs at each pause of over a minute. A run is stray if it lasts less than
    a second and does not hold the median.
    """
    times_ns = np.sort(readings["time_ns"])
    median_ns = int(times_ns[len(times_ns) // 2])
    runs = np.split(times_ns, np.flatnonzero(np.diff(times_ns) > _OUTLIER_DISTANCE_NS) + 1)
    kept = [
        run for run in runs if run[-1] - run[0] >= _MIN_RUN_NS or run[0] <= median_ns <= run[-1]
    ]
    return _Span(int(kept[0][0]), int(kept[-1][-1])), median_ns


def _find_recording(
    of_session: list[_Pushed], span: _Span, median_ns: int, max_part_s: int | None
) -> _Pushed | None:
    """Return the nearest recording that may take a message of this `span` and median time."""
    median = _Span(median_ns, median_ns)

    def accepts(each: _Pushed) -> bool:
        if each.span.gap_ns(median) and not each.span.union(span).fits(max_part_s):
            return False
        return each.row.state is RecordingState.RECEIVING or each.span.gap_ns(span) < _MAX_GAP_NS

    return min(
        filter(accepts, of_session),
        key=lambda each: (each.span.gap_ns(span), each.span.gap_ns(median)),
        default=None,
    )


def _merge_if_contiguous(
    session: Session, one: _Pushed, other: _Pushed, max_part_s: int | None, hooks: RecordingHooks
) -> _Pushed | None:
    """Merge two recordings that adjoin, and return the one that remains, or None if both do.

    The recording that is in use remains, or else the one that was created first. If both are in
    use, both remain, because deleting a recording would delete people's work on it.
    """
    if (
        one.span.gap_ns(other.span) >= _MAX_GAP_NS
        or not one.span.union(other.span).fits(max_part_s)
        or _count_readings(session, one) + _count_readings(session, other) > MAX_READINGS
    ):
        return None
    kept, absorbed = sorted(
        (one, other), key=lambda each: (not hooks.is_in_use(session, each.row.id), each.row.id)
    )
    if hooks.is_in_use(session, absorbed.row.id):
        return None
    for payload in samples.load(session, absorbed.row.id, PUSHED_FORMAT):
        _append(session, kept.row.id, payload)
    kept.extend(absorbed.span, absorbed.row.recorded_at)
    session.flush()
    session.delete(absorbed.row)
    return kept


def _count_readings(session: Session, recording: _Pushed) -> int:
    return samples.count(session, recording.row.id)[1]


def _append(session: Session, recording_id: int, payload: bytes) -> None:
    """Store the readings in `payload` as one row, unless they are already stored."""
    if (number := _free_number(session, recording_id, payload)) is not None:
        session.add(
            BatchRow(
                recording_id=recording_id,
                number=number,
                samples=len(payload) // READING.itemsize,
                format=PUSHED_FORMAT,
                payload=payload,
            )
        )


def _free_number(session: Session, recording_id: int, payload: bytes) -> int | None:
    """Return the row number under which to store `payload`, or None if it is already stored.

    The number is a checksum of the content, which makes duplicates easy to find. The order of the
    rows does not matter.
    """
    number = zlib.crc32(payload) % _BATCH_NUMBER_MODULUS
    while existing := session.get(BatchRow, (recording_id, number)):
        if existing.payload == payload:
            return None
        number = (number + 1) % _BATCH_NUMBER_MODULUS
    return number
