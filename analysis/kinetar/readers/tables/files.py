"""A file that can be opened, wherever it is: on disk, in memory or in an archive."""

import io
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import PurePosixPath
from typing import IO
from zipfile import BadZipFile

from kinetar.errors import InputError
from kinetar.readers.tables import limits

_START_BYTES = 4096


@dataclass(frozen=True, eq=False)
class File:
    """A file on disk, in memory or in an archive.

    Attributes:
        path: The path relative to the folder or archive that the user gave.
        size_bytes: The uncompressed size, or 0 if it is unknown, as it is inside a gzip file.
        open: A function that opens the file at its start. The stream may be unable to seek. What is
            read from it counts towards the progress.
        depth: The number of archives that enclose the file.
        sibling: A function that returns the file of a given name in the same folder, archive or
            upload, or None if there is none. It never leaves that folder.
    """

    path: PurePosixPath
    size_bytes: int
    open: Callable[[], IO[bytes]]
    depth: int = 0
    sibling: Callable[[str], "File | None"] = lambda name: None

    @property
    def label(self) -> str:
        """The name by which error messages refer to the file if there are several."""
        return str(self.path)

    @cached_property
    def start(self) -> bytes:
        """The first 4,096 bytes, or all of a shorter file."""
        with self.open() as stream:
            return stream.read(_START_BYTES)

    def open_seekable(self) -> IO[bytes]:
        """Open the file as a stream that can seek.

        Seeking backwards in a compressed stream decompresses it again from the start, so a file
        inside an archive is held in memory.

        Raises:
            InputError: If the file is inside an archive and is too large to hold.
        """
        if not self.depth:
            return self.open()
        with self.open() as stream:
            content = stream.read(limits.MAX_HELD_BYTES + 1)
        if len(content) > limits.MAX_HELD_BYTES:
            raise InputError(
                f"A file in it holds more than {limits.MAX_HELD_BYTES // limits.MIB:,} MiB, and "
                "cannot be read while it is packed: unpack it first."
            )
        return io.BytesIO(content)


@contextmanager
def as_input_errors() -> Iterator[None]:
    """Convert errors of the file system and of decompression into `InputError`."""
    try:
        yield
    except InputError:
        raise
    except (OSError, BadZipFile, EOFError, zlib.error, ValueError, NotImplementedError) as error:
        if isinstance(error, OSError) and error.filename is not None:
            raise InputError(f"{error.strerror}: give the path of a readable file.") from None
        raise InputError("The file is damaged or cut short: copy it again.") from None
