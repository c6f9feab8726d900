"""The `.cwa` files of the Axivity AX3 and AX6.

A header is followed by sectors of 512 bytes, each with a timestamp, samples and a checksum.
"""

import math
from collections.abc import Iterator
from typing import IO

import numpy as np
from numpy.typing import NDArray
from scipy.constants import g

from kinetar.arrays import Floats
from kinetar.caveats import Caveat
from kinetar.readers.binary.base import BinaryFormat, require_samples
from kinetar.readers.binary.packets import Packets, empty_packets, timed_samples
from kinetar.readers.formats.series import Block, Device, Kind, Series
from kinetar.readers.options import ReadOptions
from kinetar.readers.tables.files import File

_DATA_BYTES = 480
_SECTOR = np.dtype(
    [
        ("marker", "S4"),
        ("fraction", "<u2"),
        ("session", "<u4"),
        ("sequence", "<u4"),
        ("stamp", "<u4"),
        ("scales", "<u2"),
        ("status", "V4"),
        ("rate_code", "u1"),
        ("layout", "u1"),
        ("stamp_sample", "<i2"),
        ("samples", "<u2"),
        ("data", "u1", _DATA_BYTES),
        ("checksum", "<u2"),
    ]
)
_MARKER = b"AX\xfc\x01"
_SECTORS_PER_BLOCK = 800
_PACKED = 0x30
# The high four bits of a layout count the axes. The low four are 2 for 16-bit values, or 0 for
# three values that are packed into 32 bits.
_SAMPLE_BYTES = {_PACKED: 4, 0x32: 6, 0x62: 12, 0x92: 18}
_KINDS = {3: [Kind.ACCEL], 6: [Kind.GYRO, Kind.ACCEL], 9: [Kind.GYRO, Kind.ACCEL, Kind.FIELD]}
# The accelerometer runs on its own oscillator, which is commonly a few percent off.
_MAX_RATE_ERROR = 0.15
_COUNTS_PER_UT = 16


def _recognises(file: File) -> bool:
    has_header = file.start[:2] == b"MD" and file.start[2:4] in (b"\xfc\x03", b"\xfc\x01")
    return has_header or _MARKER in (file.start[:4], file.start[1024:1028])


def _blocks(file: File, options: ReadOptions) -> Iterator[Block]:
    caveats: set[Caveat] = set()
    with file.open() as stream:
        samples = timed_samples(_packets(stream, caveats), _MAX_RATE_ERROR)
        for time_s, values in require_samples(samples):
            series = {
                kind: Series(time_s, values[:, 3 * n : 3 * n + 3].copy())
                for n, kind in enumerate(_KINDS[values.shape[1]])
            }
            yield {"": Device(series, set(caveats))}


def _packets(stream: IO[bytes], caveats: set[Caveat]) -> Iterator[Packets]:
    """Yield the intact sectors, and add to `caveats` if any are lost."""
    layout, header_sectors = None, 2
    while content := stream.read(_SECTORS_PER_BLOCK * _SECTOR.itemsize):
        count, rest = divmod(len(content), _SECTOR.itemsize)
        if rest:
            caveats.add(Caveat.CUT_SHORT)
        sectors = np.frombuffer(content, _SECTOR, count)
        words = sectors.view("<u2").reshape(count, _SECTOR.itemsize // 2)
        intact = (sectors["marker"] == _MARKER) & (words.sum(axis=1, dtype=np.uint16) == 0)
        intact &= np.isin(sectors["layout"], list(_SAMPLE_BYTES))
        intact &= np.isfinite(_stamps_s(sectors["stamp"]))
        if layout is None and intact.any():
            layout = int(sectors["layout"][intact][0])
        if layout is not None:
            intact &= sectors["layout"] == layout
            intact &= sectors["samples"] <= _DATA_BYTES // _SAMPLE_BYTES[layout]
            yield _decode(sectors[intact & (sectors["samples"] > 0)], layout)
        is_erased = words.min(axis=1) == words.max(axis=1)
        if not (intact | is_erased)[header_sectors:].all():
            caveats.add(Caveat.DAMAGED_BLOCKS)
        header_sectors = 0


def _decode(sectors: NDArray[np.void], layout: int) -> Packets:
    axes, max_samples = layout >> 4, _DATA_BYTES // _SAMPLE_BYTES[layout]
    packets = empty_packets(len(sectors), max_samples, axes)
    packets["sequence"], packets["samples"] = sectors["sequence"], sectors["samples"]
    packets["rate_hz"] = rate_hz = 3200 / 2.0 ** (15 - (sectors["rate_code"] & 15))
    # If the top bit is set, the other bits hold a fraction of a second. For readers that do not
    # know it, the device has moved the stamped sample back by the whole samples in that fraction.
    fraction_s = np.where(sectors["fraction"] >> 15, (sectors["fraction"] & 0x7FFF) / 2**15, 0)
    packets["stamp_s"] = _stamps_s(sectors["stamp"]) + fraction_s
    packets["stamp_sample"] = sectors["stamp_sample"] + np.floor(fraction_s * np.floor(rate_hz))

    data = np.ascontiguousarray(sectors["data"][:, : max_samples * _SAMPLE_BYTES[layout]])
    values = packets["values"]
    counts = _unpack(data.view("<i4")) if layout == _PACKED else data.view("<i2")
    values[:] = counts.reshape(values.shape)
    # The top three bits of the light reading give the accelerometer's scale, and the next three
    # the gyroscope's range.
    accel_code, gyro_code = sectors["scales"] >> 13, (sectors["scales"] >> 10) & 7
    range_dps = np.where(gyro_code, 8000 / 2.0**gyro_code, 2000)
    scales = {
        Kind.ACCEL: g / 2.0 ** (8 + accel_code),
        Kind.GYRO: math.radians(1) * range_dps / 2**15,
        Kind.FIELD: np.full(len(sectors), 1 / _COUNTS_PER_UT),
    }
    for n, kind in enumerate(_KINDS[axes]):
        values[:, :, 3 * n : 3 * n + 3] *= scales[kind].astype(np.float32)[:, None, None]
    return packets


def _unpack(words: NDArray[np.int32]) -> NDArray[np.int32]:
    """Unpack x, y and z from 10 signed bits each, and shift them by the top two bits."""
    exponent = (words >> 30) & 3
    return np.stack([((words << shift) >> 22) << exponent for shift in (22, 12, 2)], axis=-1)


def _stamps_s(stamps: NDArray[np.uint32]) -> Floats:
    """Convert bit-packed dates to seconds since 1970, or to NaN where they are no dates."""
    bits = stamps.astype(np.int64)
    year, month, day = 2000 + (bits >> 26), (bits >> 22) & 15, (bits >> 17) & 31
    hour, minute, second = (bits >> 12) & 31, (bits >> 6) & 63, bits & 63
    months = (12 * (year - 1970) + month - 1).astype("datetime64[M]")
    days = months.astype("datetime64[D]").astype(np.int64) + day - 1
    is_date = (month >= 1) & (month <= 12) & (day >= 1) & (hour < 24) & (minute < 60)
    return np.where(
        is_date & (second < 60), ((24 * days + hour) * 60 + minute) * 60 + second, np.nan
    )


FORMAT = BinaryFormat("axivity-cwa", (".cwa",), _recognises, _blocks)
