"""From bytes to text, however it was encoded."""

import codecs
import io
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from kinetar.errors import InputError
from kinetar.readers import limits

_BLOCK_BYTES = 256 * 1024

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_CHINESE_SIGNS = tuple(words.encode("gbk") for words in ("°/s", "加速度"))


@dataclass(frozen=True)
class Document:
    """Text that may hold a table: a file, a workbook's sheet, or one kind of record in JSON."""

    label: str
    """Stands for it in errors, where there are several."""
    folder: str
    name: str
    """Without folder and ending, in lower case."""
    pieces: Callable[[], Iterator[str]]
    """Reads it from the start. Lines end in a line feed; pieces end anywhere."""

    def blocks(self) -> Iterator[str]:
        """Pieces that end with a row."""
        rest = ""
        for piece in self.pieces():
            text = rest + piece
            end = text.rfind("\n") + 1
            if text.count('"', 0, end) % 2:  # A quoted cell may hold line ends.
                opening = text.rfind("\n", 0, text.rfind('"', 0, end)) + 1
                end = opening if len(text) - opening < limits.MAX_LINE_CHARS else end
            rest = text[end:]
            limits.check_count(len(rest), limits.MAX_LINE_CHARS, "characters in a line")
            if end:
                yield text[:end]
        if rest := rest.rstrip("\x00\x1a"):  # Loggers and DOS pad their files.
            yield rest


def decoded(file: IO[bytes]) -> Iterator[str]:
    content = file.read(_BLOCK_BYTES)
    characters = codecs.getincrementaldecoder(_encoding(content))(errors="replace")
    lines = io.IncrementalNewlineDecoder(characters, translate=True)
    while content:
        following = file.read(_BLOCK_BYTES)
        yield lines.decode(content, final=not following).replace("\ufeff", "")
        content = following


def read_small(path: Path) -> str:
    """The whole of a file of settings."""
    try:
        with path.open("rb") as file:
            content = file.read(limits.MIB + 1)
    except OSError as error:
        raise InputError(f"{error.strerror}: give the path of a readable file.") from None
    if len(content) > limits.MIB:
        raise InputError("The file holds more than 1 MiB: give the right one.")
    return "".join(decoded(io.BytesIO(content)))


def _encoding(start: bytes) -> str:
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
            # Any other code page differs from this one only in signs that units can do without.
            return "gbk" if any(sign in start for sign in _CHINESE_SIGNS) else "cp1252"
    return "utf-8"
