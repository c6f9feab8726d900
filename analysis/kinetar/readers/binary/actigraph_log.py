"""The records of an ActiGraph's `log.bin`, each with a type, a time, a payload and a checksum."""

import struct
from collections.abc import Iterator
from typing import IO, NamedTuple

import numpy as np

from kinetar.caveats import Caveat

_SEPARATOR = 0x1E
_HEADER = struct.Struct("<xBIH")
_MAX_RECORD_BYTES = _HEADER.size + 2**16 + 1
_BLOCK_BYTES = 2**19
_PADDING = b"\x00\xff"


class Record(NamedTuple):
    """An intact record of the log.

    Attributes:
        type: The number that says what the payload holds.
        stamp_s: The device's local time, in whole seconds since 1970.
        payload: The bytes between the header and the checksum.
    """

    type: int
    stamp_s: int
    payload: bytes


def read_records(stream: IO[bytes], caveats: set[Caveat]) -> Iterator[Record]:
    """Yield the intact records of a log.

    Args:
        stream: The log.
        caveats: The set to which a caveat is added if the log is damaged or cut short.
    """
    content, is_lost, is_end = b"", False, False
    while not is_end:
        following = stream.read(_BLOCK_BYTES)
        content, is_end = content + following, not following
        # With a running XOR of all bytes, the XOR of any record takes two look-ups.
        xor = b"\0" + np.bitwise_xor.accumulate(np.frombuffer(content, np.uint8)).tobytes()
        start, stop = 0, len(content) - (0 if is_end else _MAX_RECORD_BYTES)
        while start < stop:
            if content[start] == _SEPARATOR and start + _HEADER.size < len(content):
                record_type, stamp_s, size = _HEADER.unpack_from(content, start)
                end = start + _HEADER.size + size + 1
                # One in 256 stray separators passes the checksum, so the first record after damage
                # must also be followed by a separator.
                if (
                    end <= len(content)
                    and xor[start] ^ xor[end] == 0xFF
                    and (not is_lost or end == len(content) or content[end] == _SEPARATOR)
                ):
                    if is_lost:
                        caveats.add(Caveat.DAMAGED_BLOCKS)
                    yield Record(record_type, stamp_s, content[start + _HEADER.size : end - 1])
                    start, is_lost = end, False
                    continue
            found = content.find(_SEPARATOR, start + 1, stop)
            end = stop if found < 0 else found
            is_lost = is_lost or bool(content[start:end].strip(_PADDING))
            start = end
        content = content[start:]
    if is_lost:
        caveats.add(Caveat.CUT_SHORT)
