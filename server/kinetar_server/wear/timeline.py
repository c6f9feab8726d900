"""Joining a patient's stored parts of wear into one timeline.

Doses and motor totals are entered as times of day, so the timeline is in wall time: each part lies
where the patient's clock stood when it was recorded.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from functools import cache, partial
from typing import TypeVar
from uuid import UUID

from sqlalchemy import select
from sqlmodel import Session, col

from kinetar.recording import Side
from kinetar.results import Notice, Span
from kinetar.tasks.daily_wear.rounds import NO_GYROSCOPE_CODES, Round, Wear, mark_sleep
from kinetar_server.core.clock import to_wall_time
from kinetar_server.core.db.tables import AnySelect
from kinetar_server.recordings.patient_clock import MAX_UTC_OFFSET, PatientClock
from kinetar_server.recordings.tables import RecordingRow
from kinetar_server.wear import stored_rounds
from kinetar_server.wear.tables import WearRow

Timed = TypeVar("Timed", Round, Span)

_MAX_PART_LENGTH = timedelta(hours=12)  # The most that one stream can hold, at the lowest rate.
_SLEEP_CONTEXT_S = 1800
"""How far past the end parts are loaded, because sleep is detected over half hours."""
_MAX_OVERLAP_S = 20
"""A round that overlaps the previous one by more than this is dropped as a duplicate."""
_CLOCK_CHANGED = Notice(
    "clock-changed",
    "The patient's clock was changed, by summer time or travel. Wear is shown at the time that "
    "their clock showed, so some times of day occur twice or not at all.",
)


@dataclass(frozen=True)
class Origin:
    """Where a round is stored.

    Attributes:
        recording_id: The row id of its part.
        recording: The public id of its part.
        number: Its index among the part's rounds.
        start_s: Its start, in seconds from the start of the part.
        rate_hz: The part's sample rate.
        method_version: The version of the analysis that measured the part.
    """

    recording_id: int
    recording: UUID
    number: int
    start_s: float
    rate_hz: float
    method_version: str


@dataclass(frozen=True, kw_only=True)
class Timeline:
    """A patient's wear during a span of time.

    Attributes:
        rounds: The rounds, in order of wall time.
        origins: Where each of the rounds is stored.
        not_worn: The spans in which the sensor was not worn.
        side: The side of the body that the rounds are from, if known.
        warnings: The parts' warnings, merged into one for each code.
    """

    rounds: list[Round]
    origins: list[Origin]
    not_worn: list[Span]
    side: Side | None
    warnings: list[Notice]

    @property
    def method_versions(self) -> set[str]:
        """The versions of the analysis that measured the rounds."""
        return {each.method_version for each in self.origins}

    def with_features(self, session: Session) -> Wear:
        """Return the timeline as a `Wear`, loading each round's features through `session`."""
        features = cache(partial(stored_rounds.features_of, session))
        return Wear(
            rounds=self.rounds,
            features=[features(each.recording_id)[each.number] for each in self.origins],
            not_worn=self.not_worn,
            rate_hz=min((each.rate_hz for each in self.origins), default=float("inf")),
            warnings=self.warnings,
        )


def between(
    session: Session, clock: PatientClock, reference: datetime, start_s: float, end_s: float
) -> Timeline:
    """Return a patient's wear during a span of time.

    If both sides of the body were recorded, the side that was worn longer is taken. Time that was
    sent twice counts once.

    Args:
        session: The transaction.
        clock: The patient's clock.
        reference: The wall time from which all times count, in the arguments and in the result.
        start_s: The start of the span.
        end_s: The end of the span.
    """
    parts = _load_parts(
        session,
        clock,
        reference + timedelta(seconds=start_s) - _MAX_PART_LENGTH,
        reference + timedelta(seconds=end_s + _SLEEP_CONTEXT_S),
    )
    # Duplicates and sleep are found in UTC, which neither repeats nor skips.
    candidates: list[tuple[_Part, Round, Origin]] = []
    not_worn: list[tuple[_Part, Span]] = []
    warnings: dict[str, list[tuple[float, str]]] = defaultdict(list)
    for part in parts:
        stored, wall_s = part.stored, (to_wall_time(part.began_at) - reference).total_seconds()
        utc_s = wall_s - part.utc_offset_s
        candidates += [
            (
                part,
                _shifted(each, utc_s),
                Origin(part.id, part.uuid, n, each.start_s, stored.rate_hz, part.method_version),
            )
            for n, each in enumerate(stored.rounds)
        ]
        not_worn += [(part, _shifted(each, utc_s)) for each in stored.not_worn]
        for notice in stored.warnings:
            if start_s <= wall_s < end_s and notice.code != "not-worn":
                warnings[notice.code].append((wall_s, notice.message))

    def is_inside(part: _Part, each: Round | Span) -> bool:
        offset_s = part.utc_offset_s
        return each.end_s + offset_s > start_s + 1 and each.start_s + offset_s < end_s

    sides = Counter(
        part.side for part, each, _ in candidates if part.side and is_inside(part, each)
    )
    chosen_side = max(sorted(sides), key=sides.__getitem__, default=None)
    chosen: list[tuple[_Part, Round, Origin]] = []
    for part, each, origin in sorted(candidates, key=lambda c: (c[1].start_s, c[0].id)):
        if part.side in (chosen_side, None) and not (
            chosen and each.start_s < chosen[-1][1].end_s - _MAX_OVERLAP_S
        ):
            chosen.append((part, each, origin))
    not_worn = [(p, s) for p, s in not_worn if p.side in (chosen_side, None) or not chosen_side]
    marked = mark_sleep([each for _, each, _ in chosen], {span for _, span in not_worn})
    shown = [
        (part, _shifted(each, part.utc_offset_s), origin)
        for (part, _, origin), each in zip(chosen, marked, strict=True)
        if is_inside(part, each)
    ]
    shown.sort(key=lambda each: each[1].start_s)
    notices = [_merge_warnings(code, messages, reference) for code, messages in warnings.items()]
    if len({part.utc_offset_s for part, _, _ in shown}) > 1:
        notices.append(_CLOCK_CHANGED)
    return Timeline(
        rounds=[each for _, each, _ in shown],
        origins=[origin for _, _, origin in shown],
        not_worn=sorted(
            {_shifted(s, part.utc_offset_s) for part, s in not_worn if is_inside(part, s)},
            key=_start,
        ),
        side=chosen_side,
        warnings=notices,
    )


@dataclass(frozen=True)
class _Part:
    """A measured part of wear. `began_at` is in the patient's local time."""

    id: int
    uuid: UUID
    side: Side | None
    began_at: datetime
    method_version: str
    stored: stored_rounds.StoredRounds

    @property
    def utc_offset_s(self) -> float:
        """How far the patient's clock was ahead of UTC."""
        return (self.began_at.utcoffset() or timedelta()).total_seconds()


def _load_parts(
    session: Session, clock: PatientClock, after: datetime, before: datetime
) -> Iterator[_Part]:
    """Yield the measured parts that began between the wall times `after` and `before`."""
    recorded_at = col(RecordingRow.recorded_at)
    statement: AnySelect = (
        select(col(RecordingRow.id), col(RecordingRow.uuid), col(RecordingRow.side), recorded_at)
        .add_columns(col(RecordingRow.utc_offset_min), col(RecordingRow.source))
        .add_columns(col(WearRow.method_version), col(WearRow.format), col(WearRow.document))
        .join_from(RecordingRow, WearRow)
        .where(col(RecordingRow.patient_id) == clock.patient_id)
        .where(recorded_at > after.replace(tzinfo=UTC) - MAX_UTC_OFFSET)
        .where(recorded_at < before.replace(tzinfo=UTC) + MAX_UTC_OFFSET)
    )
    for row in session.connection().execute(statement).all():
        began_at = clock.of_recording(row.recorded_at, row.utc_offset_min, row.source)
        if after < to_wall_time(began_at) < before:
            stored = stored_rounds.parse(row.format, row.document)
            yield _Part(row.id, row.uuid, row.side, began_at, row.method_version, stored)


def _merge_warnings(code: str, messages: list[tuple[float, str]], reference: datetime) -> Notice:
    """Merge the parts' warnings of one `code`: quote the earliest, and count the others.

    The lack of a gyroscope is no fault of one part, so its warning names none.
    """
    shift_s, message = min(messages)
    if code in NO_GYROSCOPE_CODES:
        return Notice(code, message)
    more = f" and {len(messages) - 1} more" * (len(messages) > 1)
    return Notice(
        code, f"The part from {reference + timedelta(seconds=shift_s):%H:%M}{more}: {message}"
    )


def _shifted(span: Timed, by_s: float) -> Timed:
    return replace(span, start_s=round(span.start_s + by_s, 2), end_s=round(span.end_s + by_s, 2))


def _start(span: Span) -> float:
    return span.start_s
