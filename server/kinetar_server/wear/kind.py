"""Daily wear as a recording kind: hours of samples, stored in parts, with no score."""

from collections.abc import Collection, Iterator, Mapping
from datetime import datetime
from typing import TYPE_CHECKING
from uuid import UUID

from kinetar.errors import InputError
from kinetar.long_sensor import LongSensor
from kinetar.recording import Placement, Recording
from kinetar.results import Notice
from kinetar.tasks.daily_wear import DAILY_WEAR
from kinetar.tasks.daily_wear.rounds import Wear
from kinetar_server.core.errors import ErrorCode, ServiceError
from kinetar_server.recordings.enums import RecordingState
from kinetar_server.recordings.kinds import Part, RecordingKind
from kinetar_server.wear import parts

if TYPE_CHECKING:
    from sqlalchemy import ColumnElement
    from sqlmodel import Session

    from kinetar import Rules
    from kinetar_server.recordings.tables import RecordingRow
    from kinetar_server.recordings.work import StoredRecording


class WearKind(RecordingKind[Wear]):
    """A part of daily wear, from a wrist and optionally an ankle."""

    name = "wear"
    is_scored = False
    final_state = RecordingState.KEPT
    max_part_s = parts.PART_S
    batch_s = 4.0  # Nobody watches wear live, so its batches can be long.

    def check_start(
        self, task: str, placements: Collection[Placement], visit: UUID | None = None
    ) -> None:
        """Accept any placements, but no visit."""
        if visit:
            raise ServiceError(
                ErrorCode.BAD_REQUEST, "Daily wear is part of no visit: leave it out."
            )

    def check_samples(self, task: str, recording: Recording) -> None:
        """Accept any part, because `split` checks the wear as a whole."""

    def usual_placement(self, task: str) -> Placement:
        """Return the wrist's placement."""
        return Placement.FOREARM

    def phone_placement(self, task: str) -> Placement:
        """Return the wrist's placement."""
        return Placement.FOREARM

    def split(self, sources: Mapping[Placement, LongSensor]) -> Iterator[Part]:
        """Cut the wear into parts of 15 minutes."""
        return parts.split(sources)

    def duration_s(self, overview: Recording) -> float:
        """Return the time from the wrist's first sample to its last."""
        return parts.duration_s(overview)

    def start_time(self, given: datetime | None, duration_s: float) -> datetime:
        """Return the given time. Without one, assume that the wear has just ended."""
        return parts.start_time(given, duration_s)

    def analyse(self, stored: "StoredRecording", rules: "Rules | None") -> Wear:
        """Measure the part's rounds.

        An unusable part gets a warning and does not fail, because most of its day is usually there.
        """
        try:
            return DAILY_WEAR.analyse(stored.decode()[0])
        except InputError as error:
            unusable = Notice("unusable", f"A part was left out. {error}")
            return Wear(rounds=[], features=[], not_worn=[], rate_hz=0, warnings=[unusable])

    def store_result(self, session: "Session", row: "RecordingRow", result: Wear) -> None:
        """Store the rounds with their features."""
        from kinetar_server.wear import stored_rounds

        stored_rounds.store(session, row.id, result)

    def discard_result(self, session: "Session", recording_id: int) -> None:
        """Delete the rounds."""
        from kinetar_server.wear import stored_rounds

        stored_rounds.discard(session, recording_id)

    def has_outdated_result(self) -> "ColumnElement[bool]":
        """Compare the rounds' method version with the installed one."""
        from kinetar_server.wear import stored_rounds

        return stored_rounds.is_outdated()
