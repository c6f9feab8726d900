"""A patient's parts of wear, joined on one clock."""

from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from functools import cache, partial
from typing import TypeVar
from uuid import UUID

from sqlalchemy import select
from sqlmodel import Session, col

from kinetar.recording import Side
from kinetar.results import Notice, Span
from kinetar.tasks.daily_wear.rounds import Round, Wear, with_sleep
from kinetar_server.core.db.tables import AnySelect
from kinetar_server.recordings.tables import RecordingRow
from kinetar_server.wear import measured
from kinetar_server.wear.tables import WearRow

Timed = TypeVar("Timed", Round, Span)

_LONGEST_PART = timedelta(hours=12)  # What a stream can hold at the lowest rate.
_FOR_SLEEP_S = 1800
_OVERLAP_S = 20


@dataclass(frozen=True)
class Origin:
    """Where a round is stored."""

    recording_id: int
    recording: UUID
    number: int
    start_s: float
    rate_hz: float


@dataclass(frozen=True, kw_only=True)
class Timeline:
    rounds: list[Round]
    origins: list[Origin]
    not_worn: list[Span]
    side: Side | None
    warnings: list[Notice]

    def with_features(self, session: Session) -> Wear:
        features = cache(partial(measured.features_of, session))
        return Wear(
            rounds=self.rounds,
            features=[features(each.recording_id)[each.number] for each in self.origins],
            not_worn=self.not_worn,
            rate_hz=min((each.rate_hz for each in self.origins), default=float("inf")),
            warnings=self.warnings,
        )


def between(
    session: Session, patient_id: int, zero: datetime, start_s: float, end_s: float
) -> Timeline:
    """In seconds from `zero`. Of two sides it takes the one worn longer, and any time only once."""
    at = col(RecordingRow.recorded_at)
    stored: AnySelect = (
        select(col(RecordingRow.id), col(RecordingRow.uuid), col(RecordingRow.side), at)
        .add_columns(col(WearRow.format), col(WearRow.document))
        .join_from(RecordingRow, WearRow)
        .where(col(RecordingRow.patient_id) == patient_id)
        .where(at > zero + timedelta(seconds=start_s) - _LONGEST_PART)
        .where(at < zero + timedelta(seconds=end_s + _FOR_SLEEP_S))
    )
    found: list[tuple[Side | None, Round, Origin]] = []
    not_worn: list[tuple[Side | None, Span]] = []
    warnings: dict[str, list[tuple[float, str]]] = defaultdict(list)
    for key, uuid, side, began, *document in session.connection().execute(stored):
        part, shift_s = measured.parse(*document), (began - zero).total_seconds()
        found += [
            (side, _shifted(each, shift_s), Origin(key, uuid, n, each.start_s, part.rate_hz))
            for n, each in enumerate(part.rounds)
        ]
        not_worn += [(side, _shifted(each, shift_s)) for each in part.not_worn]
        for notice in part.warnings:
            if start_s <= shift_s < end_s and notice.code != "not-worn":
                warnings[notice.code].append((shift_s, notice.message))

    def is_inside(each: Round | Span) -> bool:
        return each.end_s > start_s + 1 and each.start_s < end_s

    sides = Counter(side for side, each, _ in found if side and is_inside(each))
    chosen = max(sorted(sides), key=sides.__getitem__, default=None)
    rounds: list[Round] = []
    origins = []
    for side, each, origin in sorted(found, key=lambda own: (own[1].start_s, own[2].recording_id)):
        if side in (chosen, None) and not (rounds and each.start_s < rounds[-1].end_s - _OVERLAP_S):
            rounds.append(each)
            origins.append(origin)
    unworn = sorted({s for side, s in not_worn if side in (chosen, None) or not chosen}, key=_start)
    rounds = with_sleep(rounds, unworn)
    return Timeline(
        rounds=list(filter(is_inside, rounds)),
        origins=[origin for origin, each in zip(origins, rounds, strict=True) if is_inside(each)],
        not_worn=list(filter(is_inside, unworn)),
        side=chosen,
        warnings=[_of_parts(code, own, zero) for code, own in warnings.items()],
    )


def _of_parts(code: str, messages: list[tuple[float, str]], zero: datetime) -> Notice:
    shift_s, message = min(messages)
    more = f" and {len(messages) - 1} more" * (len(messages) > 1)
    return Notice(code, f"The part from {zero + timedelta(seconds=shift_s):%H:%M}{more}: {message}")


def _shifted(span: Timed, by_s: float) -> Timed:
    return replace(span, start_s=round(span.start_s + by_s, 2), end_s=round(span.end_s + by_s, 2))


def _start(span: Span) -> float:
    return span.start_s
