"""The binary batch format of docs/protocol.md, in which samples are both sent and stored."""

import struct
from collections.abc import Iterable, Sequence
from functools import cache
from math import isfinite
from typing import NamedTuple, Self

import numpy as np

from kinetar.arrays import Floats32
from kinetar.errors import InputError
from kinetar.orientation.causal import Samples
from kinetar.recording import LANDMARKS, Placement, Recording, Sensor
from kinetar_server.core.errors import ErrorCode, ServiceError

MAX_BATCH_SAMPLES = 4096
_MAX_BATCH_FRAMES = 512  # So many landmarks take about as many bytes as the most inertial samples.
MAX_RECORDING_SAMPLES = 1_000_000
MAX_RECORDING_BATCHES = 50_000


_HEADER = struct.Struct("<IBBH")
_TRIPLE = struct.Struct("<3f")
_TIME, _READING = np.dtype("<f8"), np.dtype("<f4")
_TRIPLE_BITS = {"accel_ms2": 1, "gyro_rads": 2, "mag_ut": 4}
_LANDMARKS_BIT = 8


class Batch(NamedTuple):
    """Consecutive samples of one sensor, as one binary message.

    Attributes:
        number: The batch's position in its recording, counted from 0.
        sensor_index: The index of its sensor among the recording's placements.
        triples: A bit mask of the readings it holds: 1 for acceleration, 2 for angular velocity and
            4 for the magnetic field. The mask 8 stands alone, for a hand's landmarks.
        samples: The number of samples.
        payload: The whole message, header included.
        parsed_time_s: The sample times, if `parse` has unpacked them. `pack` leaves them out, so
            that the batches of an upload take less memory.
    """

    number: int
    sensor_index: int
    triples: int
    samples: int
    payload: bytes
    parsed_time_s: tuple[float, ...] = ()

    @classmethod
    def parse(cls, payload: bytes) -> Self:
        """Return the batch that the message `payload` encodes.

        Raises:
            ServiceError: With `bad-batch`, if the header, the length or a sample time is invalid.
        """
        if len(payload) < _HEADER.size:
            raise _bad_batch(f"A batch has only {len(payload)} bytes: its header alone takes 8.")
        number, sensor_index, triples, samples = _HEADER.unpack_from(payload)
        if not 1 <= triples <= _LANDMARKS_BIT:
            raise _bad_batch(
                f"Batch {number} names the triples {triples}: use 1 to 7, or 8 for landmarks."
            )
        if not 1 <= samples <= MAX_BATCH_SAMPLES:
            raise _bad_batch(
                f"Batch {number} has {samples} samples: send 1 to {MAX_BATCH_SAMPLES}."
            )
        points = LANDMARKS if triples == _LANDMARKS_BIT else triples.bit_count()
        sample_bytes = _TIME.itemsize + points * _TRIPLE.size
        if len(payload) != (size := _HEADER.size + samples * sample_bytes):
            raise _bad_batch(f"Batch {number} has {len(payload)} bytes: its header implies {size}.")
        time_s = _time_format(samples).unpack_from(payload, _HEADER.size)
        if not all(map(isfinite, time_s)):
            raise _bad_batch(
                f"Batch {number} has a time that is not finite: leave that sample out."
            )
        return cls(number, sensor_index, triples, samples, payload, time_s)

    @classmethod
    def pack(cls, number: int, sensor_index: int, sensor: Sensor, rows: slice) -> Self:
        """Encode some of a sensor's samples as a batch.

        Args:
            number: The batch's position in its recording.
            sensor_index: The index of the sensor among the recording's placements.
            sensor: The sensor's samples.
            rows: Which of the samples to encode.
        """
        time_s = sensor.time_s[rows]
        triples, arrays = 0, [time_s.astype(_TIME)]
        for name, bit in (_TRIPLE_BITS | {"landmarks": _LANDMARKS_BIT}).items():
            if (readings := getattr(sensor, name)) is not None:
                triples |= bit
                arrays.append(readings[rows].astype(_READING))
        header = _HEADER.pack(number, sensor_index, triples, len(time_s))
        payload = header + b"".join(array.tobytes() for array in arrays)
        return cls(number, sensor_index, triples, len(time_s), payload)

    @property
    def time_s(self) -> tuple[float, ...]:
        """The time of each sample, in seconds."""
        return self.parsed_time_s or _time_format(self.samples).unpack_from(
            self.payload, _HEADER.size
        )

    @property
    def motion(self) -> Samples:
        """The times, accelerations and angular velocities, which a single sensor is posed from."""
        _, _, triples, samples, payload, _ = self
        start = _HEADER.size + samples * _TIME.itemsize
        stop = start + samples * _TRIPLE.size * (triples & 3).bit_count()
        rows = list(_TRIPLE.iter_unpack(payload[start:stop]))
        accel_count = samples * (triples & 1)
        return Samples(self.time_s, rows[:accel_count], rows[accel_count:])

    @property
    def motion_and_field(self) -> Samples:
        """The `motion` with the magnetic field, which aligns several sensors."""
        if not self.triples & _TRIPLE_BITS["mag_ut"]:
            return self.motion
        field = _TRIPLE.iter_unpack(self.payload[-self.samples * _TRIPLE.size :])
        return self.motion._replace(mag_ut=list(field))

    @property
    def has_landmarks(self) -> bool:
        """Whether the batch holds a hand's landmarks instead of inertial readings."""
        return self.triples == _LANDMARKS_BIT

    @property
    def landmarks(self) -> Floats32:
        """The (samples, 21, 3) array of a batch that `has_landmarks`."""
        offset = _HEADER.size + self.samples * _TIME.itemsize
        return np.frombuffer(self.payload, _READING, offset=offset).reshape(-1, LANDMARKS, 3)

    @property
    def readings(self) -> dict[str, Floats32]:
        """The (samples, 3) inertial arrays of the batch, keyed by their field names in `Sensor`."""
        offset = _HEADER.size + self.samples * _TIME.itemsize
        blocks = np.frombuffer(self.payload, _READING, offset=offset).reshape(-1, self.samples, 3)
        names = (name for name, bit in _TRIPLE_BITS.items() if self.triples & bit)
        return dict(zip(names, blocks, strict=True))


def max_batch_samples(sensor: Sensor) -> int:
    """Return how many of the samples of `sensor` fit into one message."""
    return MAX_BATCH_SAMPLES if sensor.landmarks is None else _MAX_BATCH_FRAMES


def split_into_batches(sensors: Iterable[Sensor]) -> list[Batch]:
    """Pack all samples of `sensors` into as few batches as possible, one sensor after another."""
    batches: list[Batch] = []
    for index, sensor in enumerate(sensors):
        size = max_batch_samples(sensor)
        for start in range(0, len(sensor), size):
            rows = slice(start, start + size)
            batches.append(Batch.pack(len(batches), index, sensor, rows))
    return batches


def join_batches(batches: Iterable[Batch], placements: Sequence[Placement]) -> Recording:
    """Assemble a recording from its batches. A sensor that has no batch is left out.

    Args:
        batches: The batches, in order.
        placements: The placement that each sensor index stands for.

    Raises:
        InputError: If there are no batches.
    """
    by_sensor: dict[int, list[Batch]] = {}
    for batch in batches:
        by_sensor.setdefault(batch.sensor_index, []).append(batch)
    if not by_sensor:
        raise InputError("No samples arrived: record the task again.")
    return Recording(
        {placements[index]: _join_sensor(by_sensor[index]) for index in sorted(by_sensor)}
    )


def _join_sensor(batches: list[Batch]) -> Sensor:
    """Concatenate one sensor's batches, with NaN for the readings that a batch lacks."""
    time_s = np.concatenate([batch.time_s for batch in batches])
    if batches[0].has_landmarks:
        return Sensor(time_s, landmarks=np.concatenate([batch.landmarks for batch in batches]))
    triples = {name: np.full((len(time_s), 3), np.nan, _READING) for name in _TRIPLE_BITS}
    start = 0
    for batch in batches:
        for name, readings in batch.readings.items():
            triples[name][start : start + batch.samples] = readings
        start += batch.samples
    return Sensor(time_s, **triples)


@cache
def _time_format(samples: int) -> struct.Struct:
    return struct.Struct(f"<{samples}d")


def _bad_batch(message: str) -> ServiceError:
    return ServiceError(ErrorCode.BAD_BATCH, message)


def check_length(*, batches: int, samples: int) -> None:
    """Check that a recording of this many `batches` and `samples` is within the limits.

    Raises:
        ServiceError: With `too-long`, if it is not.
    """
    if batches > MAX_RECORDING_BATCHES or samples > MAX_RECORDING_SAMPLES:
        raise ServiceError(
            ErrorCode.TOO_LONG,
            f"A recording holds up to {MAX_RECORDING_SAMPLES:,} samples in "
            f"{MAX_RECORDING_BATCHES:,} batches: cut it down to the task.",
        )
