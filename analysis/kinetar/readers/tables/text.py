"""Decoding of bytes to text, with detection of the encoding."""

import codecs
import io
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from kinetar.errors import InputError
from kinetar.readers.tables import limits

_BLOCK_BYTES = 256 * 1024

# The byte-order mark of UTF-32 LE starts with that of UTF-16 LE, so it must be tested first.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_GBK_MARKERS = tuple(words.encode("gbk") for words in ("°/s", "加速度"))


@dataclass(frozen=True)
class Document:
    """Text that may hold a table: a file, a workbook's sheet, or one record type of a JSON file.

    Attributes:
        label: The name by which error messages refer to it if there are several documents.
        folder: The folder, archive or workbook that contains it.
        name: Its name in lower case, without folder or suffix.
        chunks: A function that reads the text from the start. Lines end in a line feed, and a chunk
            may end in the middle of a line.
        is_parquet: Whether the text was converted from a Parquet file.
        is_json: Whether the text was converted from JSON records.
    """

    label: str
    folder: str
    name: str
    chunks: Callable[[], Iterator[str]]
    is_json: bool = False
    is_parquet: bool = False

    def blocks(self) -> Iterator[str]:
        """Yield the text in blocks of whole rows. Raise `InputError` if a line is too long."""
        rest = ""
        for chunk in self.chunks():
            text = rest + chunk
            end = text.rfind("\n") + 1
            if text.count('"', 0, end) % 2:  # A quoted cell may contain line breaks.
                opening = text.rfind("\n", 0, text.rfind('"', 0, end)) + 1
                end = opening if len(text) - opening < limits.MAX_LINE_CHARS else end
            rest = text[end:]
            limits.check_count(len(rest), limits.MAX_LINE_CHARS, "characters in a line")
            if end:
                yield text[:end]
        # Data loggers pad their files with NUL, and DOS programs with Ctrl-Z.
        if rest := rest.rstrip("\x00\x1a"):
            yield rest


def decode_chunks(file: IO[bytes]) -> Iterator[str]:
    """Yield the text of `file` in chunks, with every kind of line break as a line feed."""
    content = file.read(_BLOCK_BYTES)
    characters = codecs.getincrementaldecoder(_detect_encoding(content))(errors="replace")
    lines = io.IncrementalNewlineDecoder(characters, translate=True)
    while content:
        following = file.read(_BLOCK_BYTES)
        yield lines.decode(content, final=not following).replace("\ufeff", "")
        content = following


def read_small_text(path: Path) -> str:
    """Read the whole of a small text file, such as a file of settings, in any encoding.

    Args:
        path: The file to read.

    Returns:
        The text.

    Raises:
        InputError: If the file cannot be read or is larger than 1 MiB.
    """
    try:
        with path.open("rb") as file:
            content = file.read(limits.MIB + 1)
    except OSError as error:
        raise InputError(f"{error.strerror}: give the path of a readable file.") from None
    if len(content) > limits.MIB:
        raise InputError("The file holds more than 1 MiB: give the right one.")
    return "".join(decode_chunks(io.BytesIO(content)))


def _detect_encoding(start: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if start.startswith(mark):
            return encoding
    even, odd = start[0:400:2], start[1:400:2]
    if (odd.count(0) > len(odd) / 2) != (even.count(0) > len(even) / 2):
        return "utf-16-le" if odd.count(0) > even.count(0) else "utf-16-be"
    try:
        codecs.getincrementaldecoder("utf-8")().decode(start)
    except UnicodeDecodeError:
        if "\N{MINUS SIGN}".encode() not in start:
            # Other code pages differ from cp1252 only in symbols such as ° and µ, and units are
            # recognised even if those are garbled.
            return "gbk" if any(marker in start for marker in _GBK_MARKERS) else "cp1252"
    return "utf-8"
