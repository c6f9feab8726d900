"""The time at which a recording began according to the clock of its device."""

from datetime import UTC, datetime

from kinetar.readers.reading import Export
from kinetar.signals import clock

# The timestamps of these formats count from 1970. Other formats may count from any origin, or may
# leave open whether they are in local time.
_LOCAL_TIME_FORMATS = ("axivity", "geneactiv", "actigraph", "edf")
_UTC_FORMATS = ("empatica", "tsdf", "sensor-logger")
# A clock that was never set shows 1970 or 2000.
_EARLIEST, _LATEST = datetime(2001, 1, 1, tzinfo=UTC), datetime(2100, 1, 1, tzinfo=UTC)


def start_of(export: Export) -> datetime | None:
    """Return the time of the first sample in `export`, or None if its clock does not tell.

    The time has no UTC offset if the device keeps local time.
    """
    first_s = min(clock.span_s(sensor.time_s)[0] for sensor in export.sensors.values())
    if not _EARLIEST.timestamp() <= first_s <= _LATEST.timestamp():
        return None
    time = datetime.fromtimestamp(round(first_s), UTC)
    if export.format.startswith(_LOCAL_TIME_FORMATS):
        return time.replace(tzinfo=None)
    return time if export.format.startswith(_UTC_FORMATS) else None
