"""Hours of wear are stored as recordings of 15 minutes, which any limit and any worker can take."""

from contextlib import suppress
from datetime import datetime, timedelta

import numpy as np

from kinetar.errors import InputError
from kinetar.recording import Placement, Recording, Sensor, part_of
from kinetar.tasks.daily_wear.rounds import Limbs, wrist_and_ankle
from kinetar_server.recordings.kinds import Part

PART_S = 15 * 60
_MOST_DAYS = 14


def cut(recording: Recording) -> list[Part]:
    """Raises for unusable wear. What lies beyond the wrist's time joins an end."""
    wrist, ankle = wrist_and_ankle(recording)
    limbs = Limbs.of(wrist, ankle)
    if (duration_s := limbs.wrist.time_s[-1] - limbs.origin_s) > _MOST_DAYS * 86400:
        raise InputError(
            f"The samples span over {_MOST_DAYS} days: split them, or check the clock."
        )
    parts: dict[int, dict[Placement, Sensor]] = {}
    for placement, sensor in recording.sensors.items():
        shift_s = limbs.ankle_shift_s if sensor is ankle else 0
        numbers = ((sensor.time_s + shift_s - limbs.origin_s) // PART_S).clip(
            0, duration_s // PART_S
        )
        for number in np.unique(numbers):
            with suppress(InputError):  # Its rows hold no reading at all.
                own = part_of(sensor, numbers == number, shift_s)
                parts.setdefault(int(number), {})[placement] = own
    firsts = limbs.wrist.time_s.searchsorted(limbs.origin_s + PART_S * np.array(sorted(parts)))
    starts_s = limbs.wrist.time_s[firsts.clip(max=len(limbs.wrist.time_s) - 1)] - limbs.origin_s
    return [
        Part(float(start_s), Recording(parts[number]))
        for number, start_s in zip(sorted(parts), starts_s, strict=True)
    ]


def duration_s(parts: list[Part]) -> float:
    last = next(iter(parts[-1].recording.sensors.values()))
    return parts[-1].start_s + min(PART_S, float(np.ptp(last.time_s)))


def beginning(given: datetime | None, lasting_s: float) -> datetime:
    """Without a time, the wear has just ended."""
    latest = datetime.now().astimezone() - timedelta(seconds=lasting_s)
    if given and given > latest + timedelta(minutes=10):
        raise InputError("From that time, the wear would end in the future: give when it began.")
    return min(given, latest.astimezone(given.tzinfo)) if given else latest
