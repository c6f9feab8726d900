"""Conversion of Parquet files to CSV while they are read, so that one parser serves all tables.

arro3 decodes the file, because it takes a sixth of pyarrow's space. On some damaged files it
panics or allocates gigabytes, so it runs in a child process with limits: `parquet_child.py`.
"""

import io
import os
import subprocess
import sys
from collections.abc import Callable, Generator, Iterator
from contextlib import closing, suppress
from functools import cached_property
from itertools import islice
from pathlib import Path

from kinetar.errors import InputError
from kinetar.readers.tables import limits
from kinetar.readers.tables.files import File, as_input_errors
from kinetar.readers.tables.parquet_child import END, MESSAGE, READ, TEXT

SIGNATURE = b"PAR1"


class ParquetText:
    """The table of a Parquet file as CSV.

    Args:
        file: The Parquet file.
        count_bytes: A function that counts the size of the text towards the source's limit.
    """

    def __init__(self, file: File, count_bytes: Callable[[int], None]) -> None:
        self._file, self._count_bytes = file, count_bytes

    def chunks(self) -> Iterator[str]:
        """Yield the text from its start. Raise `InputError` if the file is damaged."""
        yield from self._head[:1]
        if len(self._head) > 1:
            with closing(self._convert()) as chunks:
                yield from islice(chunks, 1, None)

    @cached_property
    def _head(self) -> list[str]:
        """The first two chunks. Finding the header reads the first one several times."""
        with closing(self._convert()) as chunks:
            return list(islice(chunks, 2))

    def _convert(self) -> Generator[str, None, None]:
        command = [sys.executable, "-P", str(Path(__file__).with_name("parquet_child.py"))]
        with as_input_errors(), self._file.open_seekable() as stream:
            size_bytes, text_bytes = stream.seek(0, io.SEEK_END), 0
            child = subprocess.Popen(
                [*command, str(size_bytes)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env=os.environ | {"RUST_BACKTRACE": "0"},  # Tracing a panic takes seconds.
            )
            assert child.stdin and child.stdout  # noqa: PT018
            try:
                while len(message := child.stdout.read(MESSAGE.size)) == MESSAGE.size:
                    kind, offset, count = MESSAGE.unpack(message)
                    if kind == END:
                        return
                    limits.check_size(count, limits.MAX_HELD_BYTES, "A part of the Parquet file")
                    if kind == READ:
                        stream.seek(offset)
                        child.stdin.write(stream.read(count).ljust(count, b"\0"))
                        child.stdin.flush()
                    elif kind == TEXT:
                        text_bytes += count
                        limits.check_compression_ratio(text_bytes, size_bytes)
                        self._count_bytes(count)
                        yield child.stdout.read(count).decode(errors="replace")
            finally:
                child.kill()
                child.wait()
                child.stdout.close()
                with suppress(OSError):
                    child.stdin.close()
        raise InputError(
            "The Parquet file is damaged, cut short or encrypted: copy it again, or save it as CSV."
        )
