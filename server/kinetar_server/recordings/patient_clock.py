"""A patient's local time, which travel and summer time change from one recording to the next."""

from bisect import bisect_right
from datetime import UTC, datetime, timedelta
from functools import cached_property

from sqlmodel import Session, col, select

from kinetar_server.core.clock import to_local_time
from kinetar_server.recordings.enums import Source
from kinetar_server.recordings.tables import RecordingRow

MAX_UTC_OFFSET = timedelta(days=1)


class PatientClock:
    """Gives the local times of one patient, from the UTC offsets that their recordings state.

    Args:
        session: The transaction.
        patient_id: The patient.
    """

    def __init__(self, session: Session, patient_id: int) -> None:
        self._session, self.patient_id = session, patient_id

    def of_recording(
        self, recorded_at: datetime, utc_offset_min: int | None, source: Source | None = None
    ) -> datetime:
        """Return the local start of a recording or a visit, from its stored columns.

        A recording that states an offset keeps it, whatever the others state. A push states none.
        """
        if utc_offset_min is None or source is Source.PUSH:
            return self.at(recorded_at)
        return to_local_time(recorded_at, utc_offset_min)

    def at(self, moment: datetime) -> datetime:
        """Return `moment` in the patient's local time, where nothing states its offset.

        The offset is that of their last recording up to `moment` that states one, or else of their
        first. If that recording agrees with the server's time zone, or there is none, the server's
        time zone is used, because it also knows when summer time starts and ends.
        """
        if not self._stated:
            return to_local_time(moment, None)
        index = max(bisect_right(self._stated, moment, key=lambda each: each[0]) - 1, 0)
        stated_at, offset_min = self._stated[index]
        agrees = to_local_time(stated_at, None).utcoffset() == timedelta(minutes=offset_min)
        return to_local_time(moment, None if agrees else offset_min)

    def with_offset(self, wall_time: datetime) -> datetime:
        """Return `wall_time`, which was read off the patient's clock, with its likely offset."""
        local_time = wall_time.replace(tzinfo=UTC)
        for _ in range(2):  # The first guess may lie on the other side of a change of offset.
            local_time = wall_time.replace(tzinfo=self.at(local_time).tzinfo)
        return local_time

    @cached_property
    def _stated(self) -> list[tuple[datetime, int]]:
        """The start and the offset in minutes of each recording that states one, oldest first."""
        recorded_at, offset = col(RecordingRow.recorded_at), col(RecordingRow.utc_offset_min)
        rows = select(recorded_at, offset).where(
            RecordingRow.patient_id == self.patient_id, RecordingRow.source != Source.PUSH
        )
        found = self._session.exec(rows.order_by(recorded_at, col(RecordingRow.id)))
        return [(time, offset_min) for time, offset_min in found if offset_min is not None]
