"""Splitting daily wear into parts of 15 minutes.

Each part is stored as one recording, and is small enough for every size limit and every worker. The
samples are read piece by piece, so that a week is never in memory at once.
"""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import chain

import numpy as np

from kinetar.arrays import Floats
from kinetar.caveats import Caveat
from kinetar.errors import InputError
from kinetar.long_sensor import LongSensor
from kinetar.recording import Placement, Recording, Sensor, part_of
from kinetar.signals import clock
from kinetar.tasks.daily_wear.rounds import Limbs, wrist_and_ankle
from kinetar_server.core.clock import is_future
from kinetar_server.recordings.kinds import Part
from kinetar_server.wear.idle_sleep import with_held_readings

PART_S = 15 * 60
_MAX_DAYS = 14
_CONTEXT_ROWS = 10_000


def split(sources: Mapping[Placement, LongSensor]) -> Iterator[Part]:
    """Split the sensors `sources` into parts of `PART_S` seconds, from the wrist's first sample.

    Another sensor's samples from up to `PART_S` outside the parts go into the first or the last
    one. Those further away are left out, because nothing is measured without the wrist. The first
    part then has the caveat `outside-wrist-wear`.

    Raises:
        InputError: If the wear is unusable, or spans more than 14 days.
    """
    overview = Recording({placement: source.overview for placement, source in sources.items()})
    wrist, ankle = wrist_and_ankle(overview)
    limbs = Limbs.from_sensors(wrist, ankle)
    end_s = duration_s(overview) - (limbs.origin_s - clock.span_s(wrist.time_s)[0])
    last_number = int(end_s // PART_S)
    buffers = {}
    caveats = set()
    for placement, source in sources.items():
        shift_s = limbs.ankle_shift_s if overview.sensors[placement] is ankle else 0
        pieces = _through_idle_sleep(source.parts(), limbs.origin_s - shift_s)
        buffers[placement] = _Buffer(pieces, limbs.origin_s, shift_s)
        if overview.sensors[placement] is wrist:
            wrist_buffer = buffers[placement]
        else:
            time_s = source.overview.time_s + shift_s - limbs.origin_s
            if time_s.min() < -PART_S or time_s.max() >= (last_number + 2) * PART_S:
                caveats.add(Caveat.OUTSIDE_WRIST_WEAR)
    for number in range(last_number + 1):
        start_s = min(end_s, wrist_buffer.first_time_s(number * PART_S))
        sensors = {}
        for placement, buffer in buffers.items():
            margin_s = np.inf if buffer is wrist_buffer else PART_S
            stop_s = (number + 1) * PART_S + (margin_s if number == last_number else 0)
            if sensor := buffer.take(-margin_s, stop_s):
                if number == 0 and buffer is wrist_buffer:
                    sensor = replace(sensor, caveats=(*sensor.caveats, *caveats))
                sensors[placement] = sensor
        if sensors:
            yield Part(start_s, Recording(sensors), min(end_s, (number + 1) * PART_S))


def duration_s(overview: Recording) -> float:
    """Return the time from the wrist's first sample in `overview` to its last.

    Raises:
        InputError: If there is no wrist, or it spans more than 14 days.
    """
    first_s, last_s = clock.span_s(wrist_and_ankle(overview)[0].time_s)
    if last_s - first_s > _MAX_DAYS * 86400:
        raise InputError(f"The samples span over {_MAX_DAYS} days: split them, or check the clock.")
    return last_s - first_s


def _through_idle_sleep(pieces: Iterator[Sensor], origin_s: float) -> Iterator[Sensor]:
    """Apply `with_held_readings` to each of `pieces`, and to the gaps between them."""
    before = None
    for piece in pieces:
        if before is None or piece.gyro_rads is not None:
            yield with_held_readings(piece, origin_s, PART_S)
        else:
            held = with_held_readings(_join([before, piece]), origin_s, PART_S)
            yield part_of(held, held.time_s > before.time_s.max())
        before = None
        with suppress(InputError):  # These rows may have no readings.
            before = part_of(piece, slice(-_CONTEXT_ROWS, None))


class _Buffer:
    """One sensor's samples that are in no part yet. Its methods count time from the wrist's start.

    Args:
        pieces: The sensor's pieces, in order of time.
        origin_s: The time of the wrist's first sample.
        shift_s: What to add to the sensor's times to put them on the wrist's clock.
    """

    def __init__(self, pieces: Iterator[Sensor], origin_s: float, shift_s: float) -> None:
        self._pieces = ((piece, piece.time_s + shift_s - origin_s) for piece in pieces)
        self._shift_s = shift_s
        self._held: tuple[Sensor, Floats] | None = next(self._pieces, None)
        self._taken_until_s = -np.inf

    def first_time_s(self, from_s: float) -> float:
        """Return the time of the first sample from `from_s` on, in the piece that is next."""
        time_s = self._held[1] if self._held else np.empty(0)
        return float(time_s.min(where=time_s >= from_s, initial=np.inf))

    def take(self, earliest_s: float, stop_s: float) -> Sensor | None:
        """Use up the samples before `stop_s`, and return those from `earliest_s` on, if any."""
        start_s, self._taken_until_s = max(earliest_s, self._taken_until_s), stop_s
        taken = []
        while self._held:
            piece, time_s = self._held
            with suppress(InputError):  # These rows may have no readings.
                taken.append(part_of(piece, (time_s >= start_s) & (time_s < stop_s), self._shift_s))
            if time_s.max() >= stop_s:
                break
            self._held = next(self._pieces, None)
        return _join(taken) if taken else None


def _join(pieces: list[Sensor]) -> Sensor:
    """Concatenate consecutive `pieces`, with NaN for the readings that one of them lacks."""
    if len(pieces) == 1:
        return pieces[0]
    readings = {}
    for name in ("accel_ms2", "gyro_rads", "mag_ut"):
        arrays = [getattr(piece, name) for piece in pieces]
        if any(array is not None for array in arrays):
            readings[name] = np.concatenate(
                [
                    np.full((len(piece), 3), np.nan, np.float32) if array is None else array
                    for piece, array in zip(pieces, arrays, strict=True)
                ]
            )
    caveats = tuple(dict.fromkeys(chain.from_iterable(piece.caveats for piece in pieces)))
    return Sensor(np.concatenate([piece.time_s for piece in pieces]), caveats=caveats, **readings)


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
