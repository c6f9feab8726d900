"""The times of a patient's recordings in a research export, before their dates are shifted.

An export gives local times without their UTC offsets, because a change of offset would reveal the
real date. Such times alone could repeat or run backwards where the clock is put back.
"""

from datetime import datetime, timedelta, timezone

from sqlmodel import Session, col, select

from kinetar_server.recordings.enums import Source
from kinetar_server.recordings.patient_clock import PatientClock
from kinetar_server.recordings.tables import RecordingRow

_HOUR = timedelta(hours=1)


def ordered_local_times(session: Session, patient_id: int) -> dict[int, datetime]:
    """Return the local start of each recording of the patient `patient_id`, by its row id.

    A change of offset takes effect only at a break between recordings that is longer than two
    hours, and an hour longer than the clock is put back. So the order is always right, and so is
    the interval between recordings that are close together.

    Every time is labelled with the offset of the first recording, for formats that require one.
    """
    clock, recorded_at = PatientClock(session, patient_id), col(RecordingRow.recorded_at)
    rows = select(RecordingRow.id, recorded_at, RecordingRow.utc_offset_min, RecordingRow.source)
    rows = rows.where(RecordingRow.patient_id == patient_id).order_by(
        recorded_at, col(RecordingRow.id)
    )
    times: dict[int, datetime] = {}
    previous: datetime | None = None
    for recording_id, began_at, offset_min, source in session.exec(rows).all():
        time = clock.of_recording(began_at, offset_min, Source(source))
        if previous is None:
            label = timezone(_offset(time))
        elif time - previous <= _HOUR + max(_HOUR, _offset(previous) - _offset(time)):
            time = time.astimezone(previous.tzinfo)
        times[recording_id], previous = time.replace(tzinfo=label), time
    return times


def _offset(time: datetime) -> timedelta:
    return time.utcoffset() or timedelta()
