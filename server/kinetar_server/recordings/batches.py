"""The binary batch of docs/protocol.md, in which samples both travel and are stored."""

import struct
from collections.abc import Iterable, Sequence
from functools import cache
from math import isfinite
from typing import NamedTuple, Self

import numpy as np

from kinetar.arrays import Floats32
from kinetar.errors import InputError
from kinetar.orientation.causal import Samples
from kinetar.recording import Placement, Recording, Sensor
from kinetar_server.core.errors import ErrorCode, ServiceError

MAX_BATCH_SAMPLES = 4096
MAX_RECORDING_SAMPLES = 1_000_000
MAX_RECORDING_BATCHES = 50_000


_HEADER = struct.Struct("<IBBH")
_TRIPLE = struct.Struct("<3f")
_TIME, _READING = np.dtype("<f8"), np.dtype("<f4")
_TRIPLE_BITS = {"accel_ms2": 1, "gyro_rads": 2, "mag_ut": 4}


class Batch(NamedTuple):
    number: int
    sensor_index: int
    triples: int
    """The sum of the bits of those that are present."""
    samples: int
    payload: bytes
    """The whole message, header included."""
    parsed_time_s: tuple[float, ...] = ()
    """The times, if `parse` has unpacked them. `pack` leaves them out, to keep uploads small."""

    @classmethod
    def parse(cls, payload: bytes) -> Self:
        if len(payload) < _HEADER.size:
            raise _bad_batch(f"A batch has only {len(payload)} bytes: its header alone takes 8.")
        number, sensor_index, triples, samples = _HEADER.unpack_from(payload)
        if not 1 <= triples <= sum(_TRIPLE_BITS.values()):
            raise _bad_batch(f"Batch {number} names the triples {triples}: use 1 to 7.")
        if not 1 <= samples <= MAX_BATCH_SAMPLES:
            raise _bad_batch(
                f"Batch {number} has {samples} samples: send 1 to {MAX_BATCH_SAMPLES}."
            )
        sample_bytes = _TIME.itemsize + triples.bit_count() * 3 * _READING.itemsize
        if len(payload) != (size := _HEADER.size + samples * sample_bytes):
            raise _bad_batch(f"Batch {number} has {len(payload)} bytes: its header implies {size}.")
        time_s = _times(samples).unpack_from(payload, _HEADER.size)
        if not all(map(isfinite, time_s)):
            raise _bad_batch(
                f"Batch {number} has a time that is not finite: leave that sample out."
            )
        return cls(number, sensor_index, triples, samples, payload, time_s)

    @classmethod
    def pack(cls, number: int, sensor_index: int, sensor: Sensor, rows: slice) -> Self:
        time_s = sensor.time_s[rows]
        triples, arrays = 0, [time_s.astype(_TIME)]
        for name, bit in _TRIPLE_BITS.items():
            if (readings := getattr(sensor, name)) is not None:
                triples |= bit
                arrays.append(readings[rows].astype(_READING))
        header = _HEADER.pack(number, sensor_index, triples, len(time_s))
        payload = header + b"".join(array.tobytes() for array in arrays)
        return cls(number, sensor_index, triples, len(time_s), payload)

    @property
    def time_s(self) -> tuple[float, ...]:
        return self.parsed_time_s or _times(self.samples).unpack_from(self.payload, _HEADER.size)

    @property
    def motion(self) -> Samples:
        """For live poses, which need no compass."""
        _, _, triples, samples, payload, _ = self
        start = _HEADER.size + samples * _TIME.itemsize
        stop = start + samples * _TRIPLE.size * (triples & 3).bit_count()
        rows = list(_TRIPLE.iter_unpack(payload[start:stop]))
        middle = samples * (triples & 1)
        return Samples(self.time_s, rows[:middle], rows[middle:])

    @property
    def readings(self) -> dict[str, Floats32]:
        """The triples that are present, under the names that `Sensor` has for them."""
        offset = _HEADER.size + self.samples * _TIME.itemsize
        blocks = np.frombuffer(self.payload, _READING, offset=offset).reshape(-1, self.samples, 3)
        names = (name for name, bit in _TRIPLE_BITS.items() if self.triples & bit)
        return dict(zip(names, blocks, strict=True))


def split(sensors: Iterable[Sensor]) -> list[Batch]:
    """Whole sensors, in as few batches as will hold them."""
    batches: list[Batch] = []
    for index, sensor in enumerate(sensors):
        for start in range(0, len(sensor), MAX_BATCH_SAMPLES):
            rows = slice(start, start + MAX_BATCH_SAMPLES)
            batches.append(Batch.pack(len(batches), index, sensor, rows))
    return batches


def join(batches: Iterable[Batch], placements: Sequence[Placement]) -> Recording:
    """The recording that the batches spell. A sensor that sent nothing is left out."""
    runs: dict[int, list[Batch]] = {}
    for batch in batches:
        runs.setdefault(batch.sensor_index, []).append(batch)
    if not runs:
        raise InputError("No samples arrived: record the task again.")
    return Recording({placements[index]: _sensor(runs[index]) for index in sorted(runs)})


def _sensor(run: list[Batch]) -> Sensor:
    time_s = np.concatenate([batch.time_s for batch in run])
    triples = {name: np.full((len(time_s), 3), np.nan, _READING) for name in _TRIPLE_BITS}
    start = 0
    for batch in run:
        for name, readings in batch.readings.items():
            triples[name][start : start + batch.samples] = readings
        start += batch.samples
    return Sensor(time_s, **triples)


@cache
def _times(samples: int) -> struct.Struct:
    return struct.Struct(f"<{samples}d")


def _bad_batch(message: str) -> ServiceError:
    return ServiceError(ErrorCode.BAD_BATCH, message)


def check_length(*, batches: int, samples: int) -> None:
    if batches > MAX_RECORDING_BATCHES or samples > MAX_RECORDING_SAMPLES:
        raise ServiceError(
            ErrorCode.TOO_LONG,
            f"A recording holds up to {MAX_RECORDING_SAMPLES:,} samples in "
            f"{MAX_RECORDING_BATCHES:,} batches: cut it down to the task.",
        )
