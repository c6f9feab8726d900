"""Joining a patient's stored parts of wear into one timeline."""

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
from kinetar.tasks.daily_wear.rounds import Round, Wear, mark_sleep
from kinetar_server.core.db.tables import AnySelect
from kinetar_server.recordings.tables import RecordingRow
from kinetar_server.wear import stored_rounds
from kinetar_server.wear.tables import WearRow

Timed = TypeVar("Timed", Round, Span)

_MAX_PART_LENGTH = timedelta(hours=12)  # The most that one stream can hold, at the lowest rate.
_SLEEP_CONTEXT_S = 1800
"""How far past the end parts are loaded, because sleep is detected over half hours."""
_MAX_OVERLAP_S = 20
"""A round that overlaps the previous one by more than this is dropped as a duplicate."""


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
        rounds: The rounds, in order of time.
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
    session: Session, patient_id: int, reference: datetime, start_s: float, end_s: float
) -> Timeline:
    """Return a patient's wear during a span of time.

    If both sides of the body were recorded, the side that was worn longer is taken. Time that was
    sent twice counts once.

    Args:
        session: The transaction.
        patient_id: The patient.
        reference: The moment from which all times count, in the arguments and in the result.
        start_s: The start of the span.
        end_s: The end of the span.
    """
    recorded_at = col(RecordingRow.recorded_at)
    statement: AnySelect = (
        select(col(RecordingRow.id), col(RecordingRow.uuid), col(RecordingRow.side), recorded_at)
        .add_columns(col(WearRow.method_version), col(WearRow.format), col(WearRow.document))
        .join_from(RecordingRow, WearRow)
        .where(col(RecordingRow.patient_id) == patient_id)
        .where(recorded_at > reference + timedelta(seconds=start_s) - _MAX_PART_LENGTH)
        .where(recorded_at < reference + timedelta(seconds=end_s + _SLEEP_CONTEXT_S))
    )
    candidates: list[tuple[Side | None, Round, Origin]] = []
    not_worn: list[tuple[Side | None, Span]] = []
    warnings: dict[str, list[tuple[float, str]]] = defaultdict(list)
    parts = session.connection().execute(statement)
    for recording_id, uuid, side, began_at, method_version, *document in parts:
        part, shift_s = stored_rounds.parse(*document), (began_at - reference).total_seconds()
        candidates += [
            (
                side,
                _shifted(each, shift_s),
                Origin(recording_id, uuid, n, each.start_s, part.rate_hz, method_version),
            )
            for n, each in enumerate(part.rounds)
        ]
        not_worn += [(side, _shifted(each, shift_s)) for each in part.not_worn]
        for notice in part.warnings:
            if start_s <= shift_s < end_s and notice.code != "not-worn":
                warnings[notice.code].append((shift_s, notice.message))

    def is_inside(each: Round | Span) -> bool:
        return each.end_s > start_s + 1 and each.start_s < end_s

    sides = Counter(side for side, each, _ in candidates if side and is_inside(each))
    chosen_side = max(sorted(sides), key=sides.__getitem__, default=None)
    rounds: list[Round] = []
    origins = []
    for side, each, origin in sorted(
        candidates, key=lambda candidate: (candidate[1].start_s, candidate[2].recording_id)
    ):
        if side in (chosen_side, None) and not (
            rounds and each.start_s < rounds[-1].end_s - _MAX_OVERLAP_S
        ):
            rounds.append(each)
            origins.append(origin)
    unworn = sorted(
        {s for side, s in not_worn if side in (chosen_side, None) or not chosen_side}, key=_start
    )
    rounds = mark_sleep(rounds, unworn)
    return Timeline(
        rounds=list(filter(is_inside, rounds)),
        origins=[origin for origin, each in zip(origins, rounds, strict=True) if is_inside(each)],
        not_worn=list(filter(is_inside, unworn)),
        side=chosen_side,
        warnings=[
            _merge_warnings(code, messages, reference) for code, messages in warnings.items()
        ],
    )


def _merge_warnings(code: str, messages: list[tuple[float, str]], reference: datetime) -> Notice:
    """Merge the parts' warnings of one `code`: quote the earliest, and count the others."""
    shift_s, message = min(messages)
    more = f" and {len(messages) - 1} more" * (len(messages) > 1)
    return Notice(
        code, f"The part from {reference + timedelta(seconds=shift_s):%H:%M}{more}: {message}"
    )


def _shifted(span: Timed, by_s: float) -> Timed:
    return replace(span, start_s=round(span.start_s + by_s, 2), end_s=round(span.end_s + by_s, 2))


def _start(span: Span) -> float:
    return span.start_s
