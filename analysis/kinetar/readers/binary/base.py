"""The interface of a format that decodes its own files, instead of describing a table of text."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import TypeVar

from kinetar.errors import InputError
from kinetar.readers.formats.series import Block
from kinetar.readers.options import ReadOptions
from kinetar.readers.tables.files import File

_Item = TypeVar("_Item")


@dataclass(frozen=True)
class BinaryFormat:
    """A file format with a decoder of its own.

    Attributes:
        name: The name that `Export.format` reports.
        suffixes: The suffixes of its files, in lower case and with the dot. In a folder or an
            archive, files with a suffix that no format names are not opened.
        recognises: A function that tells whether a file is of this format, usually from
            `File.start`. It is asked before the file is taken for an archive, JSON or text.
        blocks: A function that decodes a file into consecutive blocks, calibrated and in SI units.
            A block should have no more than about 100,000 samples, so that a file of any length
            needs little memory. A gap is a step in the timestamps. The function raises `InputError`
            for a file that it cannot read. The caller applies `rate_hz`, `gravity`, `signs` and
            `device` of the options.
    """

    name: str
    suffixes: tuple[str, ...]
    recognises: Callable[[File], bool]
    blocks: Callable[[File, ReadOptions], Iterator[Block]]


def require_samples(blocks: Iterable[_Item]) -> Iterator[_Item]:
    """Yield the decoded `blocks` of a file, and raise `InputError` if there are none."""
    is_empty = True
    for block in blocks:
        is_empty = False
        yield block
    if is_empty:
        raise InputError(
            "The file holds no intact samples. It is damaged or cut short, or the device recorded "
            "nothing: download it from the device again."
        )
