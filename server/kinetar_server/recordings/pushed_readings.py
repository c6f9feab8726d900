"""The storage format of readings pushed by Sensor Logger, and their assembly into a recording.

Readings are stored as they arrived, so a wrong guess of their sign convention loses nothing.
"""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from kinetar.readers.formats import sensor_logger
from kinetar.readers.formats.series import Device, Kind, Series
from kinetar.readers.merge import merge, motion_spans
from kinetar.recording import Placement, Recording, Sensor
from kinetar.results import Notice
from kinetar_server.recordings.enums import Signs

# Stored data depends on this layout and on the order of the channels: only append to them.
READING = np.dtype([("time_ns", "<i8"), ("device", "u1"), ("channel", "u1"), ("xyz", "<f4", 3)])
PHONE, WATCH = 0, 1
CHANNELS = (
    "gyroscope",
    "accelerometer",
    "gravity",
    "totalacceleration",
    "magnetometer",
    "gyroscopeuncalibrated",
    "accelerometeruncalibrated",
    "magnetometeruncalibrated",
)

Readings = NDArray[np.void]

_SIGNS_ASSUMED = Notice(
    "signs-assumed",
    "The app's messages do not say whether acceleration is reversed, as an iPhone's is, so the "
    "avatar and a detected side may be mirrored. Add signs=ios or signs=standard to the push URL.",
)


def placements_of(readings: Readings, phone: Placement, known: Sequence[str]) -> list[Placement]:
    """Return a recording's placements after more readings have been added.

    Args:
        readings: The new readings.
        phone: Where the phone is. A watch is always on the forearm.
        known: The recording's placements so far.

    Returns:
        The placements with the phone's first, which is where `join` looks for it.
    """
    present = {
        *known,
        *(phone if d == PHONE else Placement.FOREARM for d in set(readings["device"])),
    }
    return [place for place in dict.fromkeys([phone, Placement.FOREARM]) if place in present]


def join(
    payloads: Iterable[bytes], placements: Sequence[Placement], signs: Signs | None
) -> tuple[Recording, tuple[Notice, ...]]:
    """Assemble a recording from stored readings.

    If the phone and the watch are both on the forearm, the watch's readings are used.

    Args:
        payloads: Arrays of `READING`, as bytes and in any order.
        placements: The recording's placements, with the phone's first.
        signs: The sign convention of the acceleration, or None to infer it.

    Returns:
        The recording, and a warning if the sign convention had to be assumed.
    """
    readings = np.frombuffer(b"".join(payloads), READING)
    origin_ns = int(np.median(readings["time_ns"])) // 10**9 * 10**9
    phone, watch = (
        Device(_split_channels(readings[readings["device"] == number], origin_ns), role=role)
        for number, role in ((PHONE, "phone"), (WATCH, "watch"))
    )
    phone_is_ios = sensor_logger.standardise_units(phone)
    watch_is_ios = sensor_logger.standardise_units(watch) if watch.series else None
    if signs is not None:
        phone_is_ios = watch_is_ios = signs is Signs.IOS
    elif phone_is_ios is None:
        phone_is_ios = watch_is_ios  # One setting in the app applies to both devices.
    phone.ios_signs, watch.ios_signs = phone_is_ios is not False, bool(watch_is_ios)
    sensors: dict[Placement, Sensor] = {}
    if _has_motion_channel(phone.series) or not watch.series:
        sensors[placements[0]] = merge(phone, motion_spans(phone))
    if watch.series:
        sensors[Placement.FOREARM] = merge(watch, motion_spans(watch))
    return Recording(sensors), (_SIGNS_ASSUMED,) if phone_is_ios is None else ()


def _has_motion_channel(series: dict[Kind, Series]) -> bool:
    return any(
        kind.is_rate or (kind.is_acceleration and kind is not Kind.GRAVITY) for kind in series
    )


def _split_channels(readings: Readings, origin_ns: int) -> dict[Kind, Series]:
    """Return each channel's readings without duplicates, timed in seconds after `origin_ns`."""
    channels = {}
    for index in np.unique(readings["channel"]):
        channel_readings = readings[readings["channel"] == index]
        time_ns, first_indices = np.unique(channel_readings["time_ns"], return_index=True)
        kind = sensor_logger.KINDS[CHANNELS[index]]
        channels[kind] = Series((time_ns - origin_ns) / 1e9, channel_readings["xyz"][first_indices])
    return channels
