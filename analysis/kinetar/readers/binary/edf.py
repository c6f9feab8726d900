"""The European Data Format: EDF, EDF+, and their 24-bit variants BDF and BDF+.

A header of fixed-width text describes the signals. Each record that follows holds the same stretch
of time of one signal after the other.
"""

import math
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from itertools import accumulate
from typing import IO

import numpy as np
from numpy.typing import NDArray

from kinetar.arrays import Floats
from kinetar.caveats import Caveat
from kinetar.errors import InputError
from kinetar.readers.binary.base import BinaryFormat, require_samples
from kinetar.readers.binary.labels import find_channels
from kinetar.readers.formats.base import Channel, Layout
from kinetar.readers.formats.series import Block, Device, Series
from kinetar.readers.options import ReadOptions
from kinetar.readers.tables import limits
from kinetar.readers.tables.files import File

_EDF, _BDF = b"0       ", b"\xffBIOSEMI"
_HEADER_BYTES = 256
_FIELD_BYTES = {
    "label": 16,
    "transducer": 80,
    "unit": 8,
    "physical_min": 8,
    "physical_max": 8,
    "digital_min": 8,
    "digital_max": 8,
    "filters": 80,
    "samples": 8,
    "reserved": 32,
}
_BLOCK_BYTES = 2**19
_MAX_RECORD_BYTES = 32 * limits.MIB
_ONSET = re.compile(rb"([+-]\d{1,12}(?:\.\d*)?)\x14\x14")


@dataclass(frozen=True)
class _Header:
    """What the header says about the records.

    Attributes:
        start_s: The local time of the start in seconds since 1970, or 0 if it is not a valid date.
        records: The number of records, or -1 if the recording was not closed.
        record_s: The duration of a record.
        is_discontinuous: Whether there may be gaps between the records.
        sample_bytes: The size of one value.
        fields: By field name, the text for each signal.
        offsets: The byte at which each signal starts in a record, followed by the record's size.
    """

    start_s: float
    records: int
    record_s: float
    is_discontinuous: bool
    sample_bytes: int
    fields: dict[str, list[str]]
    offsets: list[int]

    def signal(self, records: NDArray[np.uint8], index: int) -> NDArray[np.uint8]:
        """Return the bytes of the signal `index` in each of `records`."""
        return records[:, self.offsets[index] : self.offsets[index + 1]]


def _recognises(file: File) -> bool:
    is_one_line = b"\n" not in file.start[:_HEADER_BYTES]
    has_date = re.fullmatch(rb"(?:[\d ]\d[.:/-][\d ]\d[.:/-]..){2}", file.start[168:184])
    is_edf = file.start.startswith(_EDF) and (has_date or file.path.suffix.lower() == ".edf")
    return file.start.startswith(_BDF) or bool(is_edf and is_one_line)


def _blocks(file: File, options: ReadOptions) -> Iterator[Block]:
    with file.open() as stream:
        header = _read_header(stream)
        layout = find_channels(file, header.fields["label"], header.fields["unit"], options)
        if not layout.channels:
            raise InputError(
                "No signal of this EDF file is labelled as an accelerometer's or a gyroscope's: "
                f"name them with --accel and --gyro, from 1 to {len(header.offsets) - 1}."
            )
        caveats = set(layout.caveats)
        for onsets_s, records in require_samples(_records(stream, header, caveats)):
            block = _decode(header, layout, onsets_s, records)
            for device in block.values():
                device.caveats |= caveats
            yield block
    yield {channel.device: Device(caveats=caveats - layout.caveats) for channel in layout.channels}


def _read_header(stream: IO[bytes]) -> _Header:
    start = stream.read(_HEADER_BYTES)
    text = start.decode("latin-1")
    signals = int(_number(text[252:256]))
    if not 0 < signals <= limits.MAX_COLUMNS:
        raise _header_error()
    fields = {}
    for name, size in _FIELD_BYTES.items():
        content = stream.read(signals * size).decode("latin-1")
        fields[name] = [content[n * size : (n + 1) * size].strip(" \0") for n in range(signals)]
    sample_bytes = 3 if start.startswith(_BDF) else 2
    sizes = [sample_bytes * int(_number(count)) for count in fields["samples"]]
    if min(sizes) < 0 or not 0 < sum(sizes) <= _MAX_RECORD_BYTES:
        raise _header_error()
    return _Header(
        _start_s(text[168:184]),
        int(_number(text[236:244])),
        _number(text[244:252]),
        text[193:197] == "DF+D",
        sample_bytes,
        fields,
        [0, *accumulate(sizes)],
    )


def _number(text: str) -> float:
    with suppress(ValueError):
        if math.isfinite(number := float(text.strip(" \0").replace(",", "."))):
            return number
    raise _header_error()


def _header_error() -> InputError:
    return InputError("The header of this EDF file is damaged or cut short: export it again.")


def _start_s(text: str) -> float:
    with suppress(ValueError):
        day, month, year, hour, minute, second = (
            int(text[n : n + 2]) for n in (0, 3, 6, 8, 11, 14)
        )
        year += 1900 if year >= 85 else 2000
        return datetime(year, month, day, hour, minute, second, tzinfo=UTC).timestamp()
    return 0


def _records(
    stream: IO[bytes], header: _Header, caveats: set[Caveat]
) -> Iterator[tuple[Floats, NDArray[np.uint8]]]:
    """Yield the start times and the bytes of whole records, and add to `caveats` what is lost."""
    size, done = header.offsets[-1], 0
    total = header.records if header.records > 0 else math.inf
    while wanted := int(min(max(1, _BLOCK_BYTES // size), total - done)):
        content = stream.read(wanted * size)
        count, rest = divmod(len(content), size)
        if rest or (count < wanted and header.records > 0):
            caveats.add(Caveat.CUT_SHORT)
        if not count:
            return
        records = np.frombuffer(content, np.uint8, count * size).reshape(count, size)
        onsets_s = np.arange(done, done + count) * header.record_s
        if header.is_discontinuous:
            onsets_s = _annotated_onsets_s(header, records)
        if not (has_time := np.isfinite(onsets_s)).all():
            caveats.add(Caveat.DAMAGED_BLOCKS)
        if has_time.any():
            yield header.start_s + onsets_s[has_time], records[has_time]
        done += count


def _annotated_onsets_s(header: _Header, records: NDArray[np.uint8]) -> Floats:
    """Return the time that the first annotation of each record gives, or NaN."""
    labels = header.fields["label"]
    index = next((n for n, label in enumerate(labels) if label[1:] == "DF Annotations"), None)
    if index is None:
        raise _header_error()
    matches = (_ONSET.match(row.tobytes()) for row in header.signal(records, index))
    return np.array([float(match[1]) if match else math.nan for match in matches])


def _decode(header: _Header, layout: Layout, onsets_s: Floats, records: NDArray[np.uint8]) -> Block:
    block: Block = {}
    times_s: dict[int, Floats] = {}
    for channel in layout.channels:
        samples = _samples_per_record(header, channel)
        if samples not in times_s:
            within_s = np.arange(samples) * header.record_s / samples
            times_s[samples] = (onsets_s[:, None] + within_s).ravel()
        values = np.column_stack([_physical(header, records, n) for n in channel.columns])
        series = Series(times_s[samples], (values * (channel.scale or 1)).astype(np.float32))
        block.setdefault(channel.device, Device()).series.setdefault(channel.kind, series)
    return block


def _samples_per_record(header: _Header, channel: Channel) -> int:
    sizes = {header.offsets[n + 1] - header.offsets[n] for n in channel.columns}
    if len(sizes) > 1:
        raise InputError("The axes of a sensor have different sample rates: export them alike.")
    if 0 in sizes or header.record_s <= 0:
        raise _header_error()
    return sizes.pop() // header.sample_bytes


def _physical(header: _Header, records: NDArray[np.uint8], index: int) -> Floats:
    """Return the values of the signal `index` in its own unit."""
    low, high, digital_low, digital_high = (
        _number(header.fields[name][index])
        for name in ("physical_min", "physical_max", "digital_min", "digital_max")
    )
    if digital_low == digital_high or low == high:
        raise _header_error()
    # Each value is put in the high bytes of a 32-bit integer, so that shifting keeps its sign.
    values = header.signal(records, index).reshape(-1, header.sample_bytes)
    padded = np.zeros((len(values), 4), np.uint8)
    padded[:, -header.sample_bytes :] = values
    digital = padded.view("<i4")[:, 0] >> (32 - 8 * header.sample_bytes)
    physical: Floats = low + (digital - digital_low) * ((high - low) / (digital_high - digital_low))
    return physical


FORMAT = BinaryFormat("edf", (".edf", ".bdf", ".rec"), _recognises, _blocks)
