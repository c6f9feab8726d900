"""The `.gt3x` files of ActiGraph devices.

Such a file is a zip archive, which is opened like any other. Its `info.txt` describes the samples,
which are in `log.bin`, or in `activity.bin` if the firmware is old.
"""

import json
import math
import struct
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import IO

import numpy as np
from numpy.typing import NDArray
from scipy.constants import g

from kinetar.arrays import Floats
from kinetar.caveats import Caveat
from kinetar.errors import InputError
from kinetar.readers.binary.actigraph_log import Record, read_records
from kinetar.readers.binary.base import BinaryFormat, require_samples
from kinetar.readers.formats.series import Block, Device, Kind, Series
from kinetar.readers.options import ReadOptions
from kinetar.readers.tables import limits
from kinetar.readers.tables.files import File

_ACTIVITY, _EVENT, _PARAMETERS, _IMU_DATA, _ACTIVITY2, _ACTIVITY3 = 0, 3, 21, 25, 26, 27
_SAMPLE_BITS = {_ACTIVITY: 36, _ACTIVITY2: 48, _ACTIVITY3: 36}
_SLEEP_EVENT = b"\x08"
_SCALE_PARAMETER = (0, 55)
_COUNTS_PER_G_BY_SERIAL = {"NEO": 341, "CLE": 341, "MRA": 341, "MOS": 256, "TAS": 256}
_BLOCK_SAMPLES = 100_000
_MAX_RATE_HZ = 4000
_MAX_REPEAT_S = 60
_TICKS_PER_S = 10**7
_YEAR_1_TO_1970_S = 62_135_596_800

_Counts = NDArray[np.int16]


@dataclass
class _Settings:
    """How the device recorded.

    Attributes:
        rate_hz: The sample rate.
        start_s: The local time of the start, in seconds since 1970.
        counts_per_g: The scale, or 0 if it is unknown.
        is_scale_stated: Whether `info.txt` gives the scale, which otherwise follows from the model.
    """

    rate_hz: int
    start_s: float
    counts_per_g: float
    is_scale_stated: bool


def _recognises(file: File) -> bool:
    has_name = file.path.name == "info.txt"
    return has_name and b"Serial Number:" in file.start and b"Sample Rate:" in file.start


def _blocks(file: File, options: ReadOptions) -> Iterator[Block]:
    settings, caveats = _settings(file), set[Caveat]()
    log = file.sibling("log.bin")
    if (data := log or file.sibling("activity.bin")) is None:
        raise InputError("ActiGraph's log.bin is missing: give the whole .gt3x file.")
    calibration = _calibration(file.sibling("calibration.json"), settings.rate_hz)
    with data.open() as stream:
        samples = _log_samples(stream, settings, caveats) if log else _old_samples(stream, settings)
        for time_s, counts in require_samples(_without_zeros(samples)):
            if calibration:
                accel_g = (counts - calibration[0]) @ calibration[1]
            elif settings.counts_per_g:
                accel_g = counts / settings.counts_per_g
            else:
                raise InputError("The accelerometer's scale is not stated: export it as raw CSV.")
            series = Series(time_s, (g * accel_g).astype(np.float32))
            yield {"": Device({Kind.ACCEL: series}, set(caveats))}
    yield {"": Device(caveats=caveats)}


def _settings(info: File) -> _Settings:
    lines = (line.partition(":") for line in info.start.decode("utf-8-sig", "replace").splitlines())
    fields = {name.strip(): value.strip() for name, _, value in lines}

    def number(name: str) -> float:
        with suppress(ValueError):
            value = float(fields.get(name, "").replace(",", "."))
            return value if 0 < value < math.inf else 0
        return 0

    if not 1 <= (rate_hz := number("Sample Rate")) <= _MAX_RATE_HZ:
        raise InputError("The sample rate is damaged: download the file from the device again.")
    stated = number("Acceleration Scale")
    return _Settings(
        round(rate_hz),
        max(0, number("Start Date") / _TICKS_PER_S - _YEAR_1_TO_1970_S),
        stated or _COUNTS_PER_G_BY_SERIAL.get(fields.get("Serial Number", "")[:3], 0),
        bool(stated),
    )


def _calibration(file: File | None, rate_hz: int) -> tuple[Floats, Floats] | None:
    """Return the offsets and the matrix that give g, or None if the device has applied them."""
    if file is None:
        return None
    with file.open() as stream:
        content = stream.read(limits.MIB)
    with suppress(
        ValueError, LookupError, TypeError, AttributeError, ArithmeticError, RecursionError
    ):
        fields = json.loads(content)
        if fields.get("isCalibrated", True):
            return None
        if fields["calibrationMethod"] == 2:
            offset = np.array([float(fields[f"offset{axis}_{rate_hz}"]) for axis in "XYZ"])
            # Sensitivities are in hundredths of a count per g. Those across axes are stated as
            # differences from 250 counts per g.
            matrix = np.empty((3, 3))
            for row, column in np.ndindex(3, 3):
                axes = "".join(sorted("XYZ"[row] + "XYZ"[column]))
                counts = float(fields[f"sensitivity{axes}_{rate_hz}"]) / 100
                matrix[row, column] = 1 / counts if row == column else 1 / (250 + counts) - 1 / 250
            return offset, matrix
    raise InputError("The calibration is damaged or of an unknown kind: export it as raw CSV.")


def _log_samples(
    stream: IO[bytes], settings: _Settings, caveats: set[Caveat]
) -> Iterator[tuple[Floats, _Counts]]:
    """Yield the samples of `log.bin`, in which a record holds one second."""
    batch: list[Record] = []
    last_s = -math.inf
    for record in read_records(stream, caveats):
        if record.type == _EVENT and record.payload == _SLEEP_EVENT:
            caveats.add(Caveat.IDLE_SLEEP)
        elif record.type == _IMU_DATA:
            caveats.add(Caveat.IMU_LEFT_OUT)
        elif record.type == _PARAMETERS and not settings.is_scale_stated:
            settings.counts_per_g = _scale_parameter(record.payload) or settings.counts_per_g
        # A record of samples with a single byte marks a USB connection.
        elif record.type in _SAMPLE_BITS and (samples := _sample_count(record)):
            # A device whose clock is synchronised while it records may repeat a few seconds.
            if samples > settings.rate_hz or 0 <= last_s - record.stamp_s < _MAX_REPEAT_S:
                caveats.add(Caveat.DAMAGED_BLOCKS)
                continue
            if batch and (
                len(batch) * settings.rate_hz >= _BLOCK_SAMPLES
                or (record.type, len(record.payload)) != (batch[0].type, len(batch[0].payload))
            ):
                yield _decode(batch, settings.rate_hz)
                batch = []
            batch.append(record)
            last_s = record.stamp_s
    if batch:
        yield _decode(batch, settings.rate_hz)


def _sample_count(record: Record) -> int:
    return 8 * len(record.payload) // _SAMPLE_BITS[record.type]


def _scale_parameter(payload: bytes) -> float:
    """Return the counts per g that a record of parameters gives, or 0."""
    for space, name, value in struct.iter_unpack("<HHi", payload[: len(payload) // 8 * 8]):
        if (space, name) == _SCALE_PARAMETER:
            # The top byte is an exponent, and the others are a fraction with a sign bit.
            return math.ldexp(value & 0x7FFFFF, (value >> 24) - 23)
    return 0


def _decode(records: list[Record], rate_hz: int) -> tuple[Floats, _Counts]:
    """Decode records of one type and size."""
    record_type, samples = records[0].type, _sample_count(records[0])
    rows = np.frombuffer(b"".join(r.payload for r in records), np.uint8).reshape(len(records), -1)
    if record_type == _ACTIVITY2:
        counts = rows[:, : 6 * samples].copy().view("<i2").reshape(-1, 3)
    else:
        counts = _unpack(rows, samples)
    time_s = np.array([r.stamp_s for r in records])[:, None] + np.arange(samples) / rate_hz
    return time_s.ravel(), counts[:, [1, 0, 2]] if record_type == _ACTIVITY else counts


def _old_samples(stream: IO[bytes], settings: _Settings) -> Iterator[tuple[Floats, _Counts]]:
    """Yield the samples of `activity.bin`, which has neither timestamps nor checksums."""
    done, bits = 0, _SAMPLE_BITS[_ACTIVITY]
    while samples := 8 * len(content := stream.read(_BLOCK_SAMPLES * bits // 8)) // bits:
        time_s = settings.start_s + np.arange(done, done + samples) / settings.rate_hz
        yield time_s, _unpack(np.frombuffer(content, np.uint8)[None], samples)[:, [1, 0, 2]]
        done += samples


def _unpack(rows: NDArray[np.uint8], samples: int) -> _Counts:
    """Unpack `samples` triples of signed 12-bit values from each row of bytes."""
    padded = np.pad(rows, ((0, 0), (0, -rows.shape[1] % 3))).astype(np.uint16)
    first, second, third = padded[:, 0::3], padded[:, 1::3], padded[:, 2::3]
    pairs = np.stack([(first << 8) | second, (second << 12) | (third << 4)], axis=-1)
    counts: _Counts = pairs.view(np.int16).reshape(len(rows), -1)[:, : 3 * samples] >> 4
    return counts.reshape(-1, 3)


def _without_zeros(blocks: Iterator[tuple[Floats, _Counts]]) -> Iterator[tuple[Floats, _Counts]]:
    """Leave out samples of three zeros, which the device writes while it does not measure."""
    for time_s, counts in blocks:
        is_measured = (counts[:, 0] | counts[:, 1] | counts[:, 2]) != 0
        if is_measured.all():
            yield time_s, counts
        elif is_measured.any():
            yield time_s[is_measured], counts[is_measured]


FORMAT = BinaryFormat("actigraph-gt3x", (".gt3x",), _recognises, _blocks)
