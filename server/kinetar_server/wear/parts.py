"""Splitting daily wear into parts of 15 minutes.

Each part is stored as one recording, and is small enough for every size limit and every worker.
"""

from contextlib import suppress
from datetime import datetime, timedelta

import numpy as np

from kinetar.errors import InputError
from kinetar.recording import Placement, Recording, Sensor, part_of
from kinetar.tasks.daily_wear.rounds import Limbs, wrist_and_ankle
from kinetar_server.core.clock import is_future
from kinetar_server.recordings.kinds import Part
from kinetar_server.wear.idle_sleep import with_held_readings

PART_S = 15 * 60
_MAX_DAYS = 14


def split(recording: Recording) -> list[Part]:
    """Split `recording` into parts of `PART_S` seconds, counted from the wrist's first sample.

    Samples from before or after the wrist's go into the first or the last part.

    Raises:
        InputError: If the wear is unusable, or spans more than 14 days.
    """
    wrist, ankle = wrist_and_ankle(recording)
    limbs = Limbs.from_sensors(wrist, ankle)
    if (duration_s := limbs.wrist.last_s - limbs.origin_s) > _MAX_DAYS * 86400:
        raise InputError(f"The samples span over {_MAX_DAYS} days: split them, or check the clock.")
    parts: dict[int, dict[Placement, Sensor]] = {}
    for placement, given in recording.sensors.items():
        shift_s = limbs.ankle_shift_s if given is ankle else 0
        sensor = with_held_readings(given, limbs.origin_s - shift_s, PART_S)
        numbers = ((sensor.time_s + shift_s - limbs.origin_s) // PART_S).clip(
            0, duration_s // PART_S
        )
        for number in np.unique(numbers):
            with suppress(InputError):  # Skip a sensor that has no readings in this part.
                piece = part_of(sensor, numbers == number, shift_s)
                parts.setdefault(int(number), {})[placement] = piece
    time_s = limbs.wrist.around(-np.inf, np.inf).time_s
    first_rows = time_s.searchsorted(limbs.origin_s + PART_S * np.array(sorted(parts)))
    starts_s = time_s[first_rows.clip(max=len(time_s) - 1)] - limbs.origin_s
    return [
        Part(float(start_s), Recording(parts[number]))
        for number, start_s in zip(sorted(parts), starts_s, strict=True)
    ]


def duration_s(parts: list[Part]) -> float:
    """Return the time from the start of the wear to the end of the last of its `parts`."""
    last = next(iter(parts[-1].recording.sensors.values()))
    return parts[-1].start_s + min(PART_S, float(np.ptp(last.time_s)))


def start_time(given: datetime | None, length_s: float) -> datetime:
    """Return when wear that lasts `length_s` seconds began.

    Args:
        given: The start that the user gave. If None, the wear is taken to have just ended.
        length_s: The duration of the wear.

    Raises:
        InputError: If, from `given`, the wear would end over ten minutes in the future.
    """
    latest = datetime.now().astimezone() - timedelta(seconds=length_s)
    if given and (is_future(given) or is_future(given + timedelta(seconds=length_s))):
        raise InputError("From that time, the wear would end in the future: give when it began.")
    return min(given, latest.astimezone(given.tzinfo)) if given else latest
