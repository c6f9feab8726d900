"""The child process of `parquet.py`, which converts a Parquet file to CSV.

The file may be in memory or in an archive, so the child asks its parent for the bytes that it
needs. It imports nothing of Kinetar, so that it starts quickly.
"""

import io
import re
import signal
import struct
import sys
from contextlib import suppress
from typing import Any

MESSAGE = struct.Struct("<BQQ")
"""A message to the parent: its kind, an offset in the file, and a number of bytes."""
READ, TEXT, END = range(3)

_BATCH_ROWS = 8192
_MAX_MEMORY_BYTES = 768 * 2**20
_MAX_BATCH_CPU_S = 20
_CLOCK_NAME = re.compile("time|stamp|epoch|elapsed", re.IGNORECASE)


def _send(kind: int, offset: int = 0, count: int = 0, payload: bytes = b"") -> None:
    sys.stdout.buffer.write(MESSAGE.pack(kind, offset, count) + payload)
    sys.stdout.buffer.flush()


class _ParentFile(io.RawIOBase):
    """The file of `size_bytes` that the parent has opened."""

    def __init__(self, size_bytes: int) -> None:
        self._size_bytes, self._position = size_bytes, 0

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        self._position = offset + (0, self._position, self._size_bytes)[whence]
        return self._position

    def read(self, size: int = -1) -> bytes:
        left = max(0, self._size_bytes - self._position)
        count = left if size < 0 else min(size, left)
        _send(READ, self._position, count)
        self._position += count
        return sys.stdin.buffer.read(count)


def _flat_columns(batch: Any) -> dict[str, Any]:
    """Return the columns that CSV can hold. Times become numbers, with the unit in the heading."""
    from arro3.core import DataType

    columns = {}
    for name, column in zip(batch.schema.names, batch.columns, strict=True):
        kind = column.type
        if DataType.is_timestamp(kind) or DataType.is_duration(kind) or DataType.is_time64(kind):
            heading = f"{name if _CLOCK_NAME.search(name) else 'time ' + name} ({kind.time_unit})"
            columns[heading] = column.cast(DataType.int64())
        elif not DataType.is_nested(kind) and not DataType.is_binary(kind):
            columns[name] = column
    return columns


def _main(size_bytes: int) -> None:
    from arro3.core import RecordBatch
    from arro3.io import read_parquet, write_csv

    if sys.platform != "win32":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        with suppress(ValueError, OSError):  # A lower limit may be set already.
            resource.setrlimit(resource.RLIMIT_DATA, (_MAX_MEMORY_BYTES, _MAX_MEMORY_BYTES))
    _restart_cpu_limit()
    file: Any = _ParentFile(size_bytes)
    for number, batch in enumerate(read_parquet(file, batch_size=_BATCH_ROWS)):
        text = io.BytesIO()
        write_csv(RecordBatch.from_pydict(_flat_columns(batch)), text, header=number == 0)
        _send(TEXT, 0, text.tell(), text.getvalue())
        _restart_cpu_limit()
    _send(END)


def _restart_cpu_limit() -> None:
    if sys.platform != "win32":
        signal.setitimer(signal.ITIMER_PROF, _MAX_BATCH_CPU_S)


if __name__ == "__main__":
    _main(int(sys.argv[1]))
