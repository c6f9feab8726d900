"""The current time, the rule for wrong dates, and conversions to and from local time."""

from datetime import UTC, datetime, timedelta, timezone

_LATEST_CLOCK_RESET_YEAR = 2012
_MAX_CLOCK_SKEW = timedelta(minutes=10)


def now() -> datetime:
    """Return the current time in UTC."""
    return datetime.now(UTC)


def is_future(time: datetime) -> bool:
    """Return whether `time` is further ahead than a slightly fast clock explains."""
    return time > now() + _MAX_CLOCK_SKEW


def is_clock_reset(time: datetime) -> bool:
    """Return whether a device's `time` is that of a clock that restarted at 1970, 2000 or so."""
    return time.year <= _LATEST_CLOCK_RESET_YEAR


def to_stored_time(
    local_time: datetime | None, *, from_device: bool = True
) -> tuple[datetime, int | None]:
    """Return the time to store for a time that a sender gave. Every source of times comes here.

    Args:
        local_time: The sender's time, with its UTC offset.
        from_device: Whether a device's clock gave the time, which may have been reset. A person
            who gives an early date means it.

    Returns:
        The time, and its UTC offset in minutes if that is known. A missing or future time, and that
        of a clock that was reset, is replaced by the current one.
    """
    if local_time is None or (from_device and is_clock_reset(local_time)):
        return now(), None
    return min(local_time, now()), utc_offset_min_of(local_time)


def utc_offset_min_of(local_time: datetime) -> int | None:
    """Return the UTC offset of `local_time` in minutes, or None if it has none."""
    offset = local_time.utcoffset()
    return None if offset is None else offset // timedelta(minutes=1)


def to_wall_time(local_time: datetime) -> datetime:
    """Return what a clock on the wall shows at `local_time`, as a time without an offset."""
    return local_time.replace(tzinfo=None)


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
