"""The `.bin` files of the GENEActiv.

Despite its suffix the file is text: a header with the calibration, and then pages. A page has a few
`name:value` lines, and a line of 300 samples in hexadecimal.
"""

import binascii
import re
from collections.abc import Iterator
from datetime import UTC, datetime
from typing import IO

import numpy as np
from scipy.constants import g

from kinetar.arrays import Floats
from kinetar.caveats import Caveat
from kinetar.errors import InputError
from kinetar.readers.binary.base import BinaryFormat, require_samples
from kinetar.readers.binary.packets import Packets, empty_packets, timed_samples
from kinetar.readers.formats.series import Block, Device, Kind, Series
from kinetar.readers.options import ReadOptions
from kinetar.readers.tables.files import File

_PAGE_START = b"Recorded Data"
_PAGE = re.compile(
    rb"Sequence Number: *(\d{1,9})\s+"
    rb"Page Time: *(\d{4})-(\d\d?)-(\d\d?) (\d\d?):(\d\d?):(\d\d?)[:.,](\d{1,3})\s"
    rb".{0,400}?Measurement Frequency: *([1-9]\d{0,3}(?:[.,]\d{1,9})?)(?: ?Hz)?\s",
    re.DOTALL,
)
_PAGE_SAMPLES = 300
_SAMPLE_BYTES = 6
_SAMPLE_DIGITS = 2 * _SAMPLE_BYTES
_BLOCK_BYTES = 2**20
_MAX_RATE_ERROR = 0.01


def _recognises(file: File) -> bool:
    return b"Device Identity" in file.start[:32] and b"Serial Code:" in file.start[:128]


def _blocks(file: File, options: ReadOptions) -> Iterator[Block]:
    caveats: set[Caveat] = set()
    with file.open() as stream:
        header, marker, rest = stream.read(_BLOCK_BYTES).partition(_PAGE_START)
        gain, offset = _calibration(header, "gain"), _calibration(header, "offset")
        if not gain.all():
            raise _calibration_error()
        batches = _packets(marker + rest, stream, caveats)
        for time_s, counts in require_samples(timed_samples(batches, _MAX_RATE_ERROR)):
            accel_ms2 = ((100 * counts - offset) * (g / gain)).astype(np.float32)
            yield {"": Device({Kind.ACCEL: Series(time_s, accel_ms2)}, set(caveats))}


def _calibration(header: bytes, name: str) -> Floats:
    found = [re.search(rf"{axis} {name}: *(-?\d{{1,9}})\s".encode(), header) for axis in "xyz"]
    if not all(found):
        raise _calibration_error()
    return np.array([float(match[1]) for match in found if match])


def _calibration_error() -> InputError:
    return InputError(
        "The calibration in this GENEActiv file's header is missing or damaged: extract the file "
        "from the device again."
    )


def _packets(text: bytes, stream: IO[bytes], caveats: set[Caveat]) -> Iterator[Packets]:
    """Yield the pages in `text` and in the rest of `stream`, and add to `caveats` what is lost."""
    while text:
        following = stream.read(_BLOCK_BYTES)
        pages = text.removeprefix(_PAGE_START).split(_PAGE_START)
        is_unfinished = following and len(pages[-1]) < _BLOCK_BYTES
        text = pages.pop() + following if is_unfinished else following
        fields, payloads = [], []
        for number, page in enumerate(pages, start=1):
            parsed = _parse_page(page)
            samples = len(parsed[1]) // _SAMPLE_BYTES if parsed else 0
            is_last = not following and number == len(pages)
            if samples != _PAGE_SAMPLES:
                caveats.add(Caveat.CUT_SHORT if is_last else Caveat.DAMAGED_BLOCKS)
            # Digits may be missing anywhere in a short page, unless the file ends in it.
            if parsed and (samples == _PAGE_SAMPLES or (is_last and 0 < samples < _PAGE_SAMPLES)):
                fields.append((*parsed[0], samples))
                payloads.append(parsed[1].ljust(_PAGE_SAMPLES * _SAMPLE_BYTES, b"\0"))
        if fields:
            yield _decode(np.array(fields), b"".join(payloads))


def _parse_page(page: bytes) -> tuple[tuple[int, float, float], bytes] | None:
    """Return a page's sequence number, time and rate, and its samples. None if it is damaged."""
    if not (match := _PAGE.search(page, 0, 1024)):
        return None
    sequence, year, month, day, hour, minute, second, ms = map(int, match.groups()[:8])
    digits = page[match.end() :].strip(b" \r\n\0\x1a")
    try:
        stamp_s = datetime(year, month, day, hour, minute, second, 1000 * ms, UTC).timestamp()
        payload = binascii.unhexlify(digits[: len(digits) - len(digits) % _SAMPLE_DIGITS])
    except ValueError:
        return None
    return (sequence, stamp_s, float(match[9].replace(b",", b"."))), payload


def _decode(fields: Floats, payloads: bytes) -> Packets:
    packets = empty_packets(len(fields), _PAGE_SAMPLES, 3)
    packets["sequence"], packets["stamp_s"], packets["rate_hz"], packets["samples"] = fields.T
    # A sample starts with x, y and z in 12 signed bits each. Light and the button follow.
    words = np.frombuffer(payloads, ">u2").reshape(len(fields), _PAGE_SAMPLES, 3).astype(np.uint16)
    first, second, third = words[..., 0], words[..., 1], words[..., 2]
    axes = [first, (first << 12) | (second >> 4), (second << 8) | (third >> 8)]
    packets["values"] = np.stack(axes, axis=-1).view(np.int16) >> 4
    return packets


FORMAT = BinaryFormat("geneactiv-bin", (".bin",), _recognises, _blocks)
