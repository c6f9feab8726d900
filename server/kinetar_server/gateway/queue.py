"""The queue on disk, in which everything waits until the server has it.

Each patient has a folder, and each entry is one append-only file in it. Unlike a database, such a
file can be read and deleted on a full disk, so sending always frees space.

A file begins with the line `kinetar-queue 1`. Each record after it has a uint8 that is 1 for JSON
and 0 for a batch, a uint32 length, the uint32 CRC-32 of its content, and the content. The first
record is a `RecordingHeader` or a `QueuedVisit`. A recording continues with the protocol's batches
and `end` message. A record that a crash tore is ignored, so nothing is ever repaired in place.
"""

import asyncio
import os
import struct
import zlib
from collections.abc import AsyncIterator, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Annotated, BinaryIO, Literal
from uuid import UUID

from pydantic import BaseModel, Field, TypeAdapter, ValidationError

from kinetar.recording import Placement, Side
from kinetar_server.core.data_directory import exclusive_lock, sync_folder
from kinetar_server.core.errors import ErrorCode, ServiceError
from kinetar_server.core.schemas import LocalTime
from kinetar_server.gateway.profile import SkippedStep, Step
from kinetar_server.streaming.schemas import End

_FORMAT_NAME = b"kinetar-queue "
_FIRST_LINE = _FORMAT_NAME + b"1\n"
_RECORD = struct.Struct("<BII")
_WAITING, _SET_ASIDE = ".queued", ".refused"
# These optional fields are written only when they are set, so other entries keep their bytes.
_STANDING_FIELDS = ("support", "skipped")
_MAX_RECORD_BYTES = 1024 * 1024
# A crash tears at most the last write. More unreadable bytes than this mean a damaged file.
_MAX_TORN_BYTES = 16 * 1024


class RecordingHeader(BaseModel):
    """The fields of a recording's `hello` message. The token is left out, as it is a secret."""

    type: Literal["recording"] = "recording"
    recording: UUID
    task: str
    side: Side | None
    sensors: tuple[Placement, ...]
    recorded_at: LocalTime
    visit: UUID | None


class QueuedVisit(BaseModel):
    """The state of a visit, which is queued again after each change."""

    type: Literal["visit"] = "visit"
    visit: UUID
    started_at: LocalTime
    not_done: list[Step] = []
    skipped: list[SkippedStep] = []
    finished: bool = False


Header = RecordingHeader | QueuedVisit
_HEADER: TypeAdapter[Header] = TypeAdapter(Annotated[Header, Field(discriminator="type")])


class Entry:
    """One file of the queue. It can be read while it is being written.

    Readers see only what has been synced. Otherwise the server could hold more batches after a
    power cut than the file does, and the recording could never be ended.

    Attributes:
        path: The file.
        is_damaged: Whether reading stopped well before the end of the file.
    """

    def __init__(self, path: Path, *, is_growing: bool = False) -> None:
        self.path = path
        self.is_damaged = False
        self._synced_bytes = path.stat().st_size
        self._is_growing = is_growing
        self._changed = asyncio.Event()

    async def append(self, records: Sequence[bytes | End]) -> None:
        """Add `records` and sync them. After an `OSError`, the entry must be closed."""
        content = b"".join(map(_encode, records))
        await asyncio.to_thread(_write, self.path, content, os.O_APPEND)
        self._synced_bytes += len(content)
        self._changed.set()

    def close(self) -> None:
        """Tell readers that nothing more will be added."""
        self._is_growing = False
        self._changed.set()

    def read_header(self) -> Header | None:
        """Return the first record, or None if a crash came before it was written whole.

        Raises:
            ServiceError: With `unsupported-version`, if a later release wrote the file. With
                `unusable-input`, if it is damaged.
        """
        with self.path.open("rb") as file:
            line = file.readline(64)
            if line != _FIRST_LINE and line.startswith(_FORMAT_NAME) and line.endswith(b"\n"):
                raise ServiceError(
                    ErrorCode.UNSUPPORTED_VERSION,
                    f"A later release of Kinetar wrote {self.path}: send it with that release.",
                )
            if line == _FIRST_LINE and (record := self._read_record(file)):
                with suppress(ValidationError):
                    return _HEADER.validate_json(record[1])
            elif self._synced_bytes <= _MAX_TORN_BYTES:
                return None
        raise ServiceError(ErrorCode.UNUSABLE_INPUT, "The file is damaged.")

    async def messages(self, first_batch: int, *, needs_end: bool) -> AsyncIterator[bytes | End]:
        """Yield the batches as they are written, and then the end.

        Args:
            first_batch: The number of the first batch to yield.
            needs_end: Whether a recording without an `end` record counts as interrupted.
        """
        count, offset = -1, len(_FIRST_LINE)  # The header is counted as record -1.
        while True:
            self._changed.clear()
            records, offset = self._read_chunk(offset)
            for is_json, content in records:
                if count >= 0 and is_json:
                    yield End.model_validate_json(content)
                    return
                if count >= first_batch:
                    yield content
                count += 1
            if records:
                await asyncio.sleep(0)  # A long backlog must not delay the sensors' notifications.
            elif self._is_growing:
                await self._changed.wait()
            else:
                self.is_damaged = self._synced_bytes - offset > _MAX_TORN_BYTES
                yield End(batches=max(count, first_batch), interrupted=needs_end)
                return

    def set_aside(self) -> Path:
        """Take the entry out of the queue without deleting it, and return its new path."""
        return self.path.replace(self.path.with_suffix(_SET_ASIDE))

    def _read_chunk(self, offset: int) -> tuple[list[tuple[bool, bytes]], int]:
        """Return the next few whole records from `offset` on, and the offset after them."""
        records: list[tuple[bool, bytes]] = []
        with self.path.open("rb") as file:
            file.seek(offset)
            while len(records) < 32 and (record := self._read_record(file)):
                records.append(record)
                offset = file.tell()
        return records, offset

    def _read_record(self, file: BinaryIO) -> tuple[bool, bytes] | None:
        if len(head := file.read(_RECORD.size)) < _RECORD.size:
            return None
        is_json, length, checksum = _RECORD.unpack(head)
        if not 0 < length <= min(_MAX_RECORD_BYTES, self._synced_bytes - file.tell()):
            return None
        content = file.read(length)
        return (bool(is_json), content) if zlib.crc32(content) == checksum else None


class PatientQueue:
    """The entries of one patient.

    Attributes:
        folder: The patient's folder.
    """

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        numbers = (int(path.stem) for path in folder.iterdir() if path.stem.isdecimal())
        self._last_number = max(numbers, default=0)

    def waiting(self) -> list[Path]:
        """Return the files that are still to be sent, oldest first."""
        return sorted(self.folder.glob(f"*{_WAITING}"))

    def count_other_patients(self) -> int:
        """Return how many other patients have entries waiting beside this queue."""
        folders = {path.parent for path in self.folder.parent.glob(f"*/*{_WAITING}")}
        return len(folders - {self.folder})

    async def add(self, header: Header, batches: Sequence[bytes] = ()) -> Entry:
        """Begin an entry with its `header` and first `batches`. The caller must close it.

        Raises:
            OSError: If it cannot be written. Nothing of it is then left.
        """
        self._last_number += 1
        path = self.folder / f"{self._last_number:09}{_WAITING}"
        content = _FIRST_LINE + _encode(header) + b"".join(map(_encode, batches))
        await asyncio.to_thread(_create, path, content)
        return Entry(path, is_growing=True)


@contextmanager
def open_queue(root: Path, patient: UUID) -> Iterator[PatientQueue]:
    """Lock the queue of `patient` under the folder `root` for the duration of the block.

    Raises:
        ServiceError: With `conflict`, if another gateway has this patient's queue open.
    """
    folder = root / str(patient)
    conflict = f"Another gateway is running for this patient in {root}: stop it first."
    with exclusive_lock(folder, "gateway.lock", conflict):
        sync_folder(root)
        yield PatientQueue(folder)


def _encode(record: bytes | BaseModel) -> bytes:
    is_json = isinstance(record, BaseModel)
    if isinstance(record, BaseModel):
        unused = {name for name in _STANDING_FIELDS if not getattr(record, name, None)}
        content = record.model_dump_json(exclude=unused).encode()
    else:
        content = record
    return _RECORD.pack(is_json, len(content), zlib.crc32(content)) + content


def _create(path: Path, content: bytes) -> None:
    try:
        _write(path, content, os.O_CREAT | os.O_TRUNC)
        sync_folder(path.parent)
    except OSError:
        path.unlink(missing_ok=True)
        raise


def _write(path: Path, content: bytes, flags: int) -> None:
    flags |= os.O_WRONLY | getattr(os, "O_BINARY", 0)
    with os.fdopen(os.open(path, flags, 0o600), "wb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())
