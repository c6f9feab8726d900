"""From a file's bytes to its text, however it was compressed and encoded."""

import codecs
import gzip
import io
import zlib
from pathlib import Path

from kinetar.errors import InputError

MAX_FILE_BYTES = 128 * 2**20
"""Applies before and after decompression."""

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_ARCHIVE_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def decode(content: bytes) -> str:
    """The text, with `\\n` ending each line."""
    if content.startswith(b"\x1f\x8b") and len(content) <= MAX_FILE_BYTES:
        content = _gunzip(content)
    if len(content) > MAX_FILE_BYTES:
        raise InputError(
            f"The file holds more than {MAX_FILE_BYTES // 2**20} MiB: cut it down to the task."
        )
    if content.startswith(_ARCHIVE_SIGNATURES):
        raise InputError("This is an archive or a workbook: unpack it, or save it as CSV.")
    # Only ASCII carries meaning here, so a legacy code page need not be identified.
    text = content.decode(_encoding(content), errors="replace")
    return text.replace("\ufeff", "").replace("\r\n", "\n").replace("\r", "\n")


def _gunzip(content: bytes) -> bytes:
    try:
        with gzip.open(io.BytesIO(content)) as file:
            return file.read(MAX_FILE_BYTES + 1)
    except (OSError, EOFError, zlib.error):
        raise InputError("The gzip file is damaged or cut short: copy it again.") from None


def _encoding(content: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if content.startswith(mark):
            return encoding
    start = content[:400]
    if start[1::2].count(0) > len(start) // 4:
        return "utf-16-le"
    if start[0::2].count(0) > len(start) // 4:
        return "utf-16-be"
    return "utf-8"


def load(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"{error.strerror}: give the path of a readable file.") from None
