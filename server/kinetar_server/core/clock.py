"""The current time, and conversions between stored times and a sender's local time."""

from datetime import UTC, datetime, timedelta, timezone

_LATEST_CLOCK_RESET_YEAR = 2012


def now() -> datetime:
    """Return the current time in UTC."""
    return datetime.now(UTC)


def to_stored_time(
    local_time: datetime | None, *, from_device: bool = True
) -> tuple[datetime, int | None]:
    """Return the time to store for a time that a sender gave.

    Args:
        local_time: The sender's time, with its UTC offset.
        from_device: Whether a device's clock gave the time. A clock that has lost its time starts
            again at 1970, 2000 or the like, so such an early time is treated as missing.

    Returns:
        The time, and its UTC offset in minutes if that is known. A missing or future time is
        replaced by the current one.
    """
    if local_time is None or (from_device and local_time.year <= _LATEST_CLOCK_RESET_YEAR):
        return now(), None
    offset = local_time.utcoffset()
    return min(local_time, now()), None if offset is None else offset // timedelta(minutes=1)


def to_local_time(time: datetime, utc_offset_min: int | None) -> datetime:
    """Return a stored time in the patient's time zone.

    Args:
        time: The stored time.
        utc_offset_min: The patient's UTC offset in minutes. If it is None, the server's time zone
            is used.
    """
    if utc_offset_min is None:
        return time.astimezone()
    return time.astimezone(timezone(timedelta(minutes=utc_offset_min)))
