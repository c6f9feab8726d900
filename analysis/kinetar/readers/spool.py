"""Storage for the readings of a source between decoding them and merging them.

A long recording goes to temporary files, so that it can be checked as a whole and then be read by
time, whatever the order of its rows. The files have no name, and vanish with the process.
"""

import math
import tempfile
import weakref
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from typing import IO, Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from kinetar.arrays import Floats
from kinetar.caveats import Caveat
from kinetar.errors import InputError
from kinetar.readers.formats.series import Device, Kind
from kinetar.readers.tables import limits

CHUNK_ROWS = 2**16
_Block = TypeVar("_Block")


@dataclass
class Spool:
    """The budget that all columns of one source share.

    Attributes:
        memory_bytes: How much more may be held in memory. Columns that grow beyond it go to disk.
        max_rows: The most rows that a column may have.
        advice: What a user should do about a source with more rows.
        wanted_rows: The number of rows after which the rest of a file is skipped, for a preview.
        is_cut: Whether anything was skipped.
    """

    memory_bytes: float
    max_rows: int = limits.MAX_ROWS
    advice: str = "split the recording"
    wanted_rows: float = math.inf
    is_cut: bool = False

    def wanted(self, blocks: Iterable[_Block], rows: Callable[[_Block], int]) -> Iterator[_Block]:
        """Yield the `blocks` of one file up to `wanted_rows`. `rows` gives a block's length."""
        count = 0
        for block in blocks:
            if count >= self.wanted_rows:
                self.is_cut = True
                return
            count += rows(block)
            yield block


class Column:
    """An array that grows at its end, in memory or on disk.

    Args:
        spool: The budget that it draws on.
        width: The number of single-precision values in a row, or None for timestamps.
    """

    def __init__(self, spool: Spool, width: int | None = None) -> None:
        self._spool = spool
        self._dtype = np.dtype(np.float64 if width is None else np.float32)
        self._row_shape = () if width is None else (width,)
        self._row_bytes = self._dtype.itemsize * (width or 1)
        self._held = bytearray()
        self._file: IO[bytes] | None = None
        self._rows = 0

    def __len__(self) -> int:
        return self._rows

    def add(self, rows: NDArray[Any]) -> None:
        """Append `rows`. Raise `InputError` if there are too many, or the disk is full."""
        if self._rows + len(rows) > self._spool.max_rows:
            raise InputError(
                f"There are more than {self._spool.max_rows:,} samples: {self._spool.advice}."
            )
        content = rows.astype(self._dtype, copy=False).tobytes()
        if self._file is None and len(content) <= self._spool.memory_bytes:
            self._held += content
            self._spool.memory_bytes -= len(content)
        else:
            self._write(self._rows, content)
        self._rows += len(rows)

    def read(self, start: int = 0, stop: int | None = None) -> NDArray[Any]:
        """Return the rows from `start` up to `stop`, without a copy if they are in memory."""
        stop = self._rows if stop is None else min(stop, self._rows)
        if self._file is None:
            return np.frombuffer(self._held, self._dtype).reshape(-1, *self._row_shape)[start:stop]
        rows = np.empty((max(0, stop - start), *self._row_shape), self._dtype)
        self._file.seek(start * self._row_bytes)
        self._file.readinto(rows)  # type: ignore[attr-defined]
        return rows

    def chunks(self, overlap: int = 0) -> Iterator[NDArray[Any]]:
        """Yield all rows in chunks, each of which starts with `overlap` rows of the one before."""
        for start in range(0, self._rows, CHUNK_ROWS):
            yield self.read(max(0, start - overlap), start + CHUNK_ROWS)

    def replace(self, convert: Callable[[Floats], Floats]) -> None:
        """Replace each chunk, in order, by what `convert` returns for it."""
        for start in range(0, self._rows, CHUNK_ROWS):
            chunk = self.read(start, start + CHUNK_ROWS)
            if self._file is None:
                chunk[:] = convert(chunk)
            else:
                self._write(start, convert(chunk).tobytes())

    def copy(self) -> "Column":
        """Return a column with the same rows, which can grow separately."""
        other = Column(self._spool, *self._row_shape)
        for chunk in self.chunks():
            other.add(chunk)
        return other

    def equals(self, other: "Column") -> bool:
        """Return whether `other` has the same rows."""
        return self is other or (
            len(self) == len(other) and all(map(np.array_equal, self.chunks(), other.chunks()))
        )

    def _write(self, row: int, content: bytes) -> None:
        try:
            if self._file is None:
                self._file = tempfile.TemporaryFile()  # noqa: SIM115
                weakref.finalize(self, _close, self._file)
                self._file.write(self._held)
                self._held = bytearray()
            self._file.seek(row * self._row_bytes)
            self._file.write(content)
            self._file.flush()
        except OSError as error:
            raise InputError(
                f"A recording this long needs temporary files ({error.strerror}): set TMPDIR to a "
                "folder with 2 GB free for each week of a sensor."
            ) from None


def _close(file: IO[bytes]) -> None:
    # Closing tries again to write what a full disk refused, and that was reported already.
    with suppress(OSError):
        file.close()


@dataclass(frozen=True, eq=False)
class SpooledSeries:
    """A `Series` whose timestamps and values are in columns. Series may share their timestamps."""

    time_s: Column
    values: Column


@dataclass
class SpooledDevice:
    """A `Device` whose series are in columns."""

    series: dict[Kind, SpooledSeries] = field(default_factory=dict)
    caveats: set[Caveat] = field(default_factory=set)
    ios_signs: bool = False
    role: str = ""

    def add(self, block: Device, spool: Spool) -> None:
        """Append the readings of `block`, and take over its caveats, signs and role.

        Series share one column of timestamps for as long as their timestamps are equal.
        """
        self.caveats |= block.caveats
        self.ios_signs |= block.ios_signs
        self.role = self.role or block.role
        added = {kind: each for kind, each in block.series.items() if len(each.time_s)}
        empty = Column(spool)
        for kind in [kind for kind in added if kind not in self.series]:
            self.series[kind] = SpooledSeries(empty, Column(spool, added[kind].values.shape[1]))
        clocks: list[tuple[Column, Floats, Column]] = []  # The old column, its new rows, the new.
        for kind, series in list(self.series.items()):
            old, times = series.time_s, added[kind].time_s if kind in added else np.empty(0)
            branches = [each for each in clocks if each[0] is old]
            column = next((new for _, rows, new in branches if np.array_equal(rows, times)), None)
            if column is None:
                clocks.append((old, times, column := old.copy() if branches else old))
            self.series[kind] = SpooledSeries(column, series.values)
            if kind in added:
                series.values.add(added[kind].values)
        for _, times, column in clocks:
            column.add(times)


def even_times(spool: Spool, count: int, rate_hz: float) -> Column:
    """Return `count` timestamps from 0, at `rate_hz`."""
    column = Column(spool)
    for start in range(0, count, CHUNK_ROWS):
        column.add(np.arange(start, min(start + CHUNK_ROWS, count), dtype=np.float64) / rate_hz)
    return column
