"""Discovery of the text documents and binary files in files, folders, archives and workbooks.

Archives are read as streams or in memory. Nothing is extracted to disk.
"""

import gzip
import io
import os
import re
import struct
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile

from kinetar.errors import InputError
from kinetar.progress import Progress, ignore_progress
from kinetar.readers.tables import json_records, limits, parquet, workbooks
from kinetar.readers.tables.files import File, as_input_errors
from kinetar.readers.tables.text import Document, decode_chunks

_ZIP, _ZIP_END, _GZIP, _XLS = b"PK\x03\x04", b"PK\x05\x06", b"\x1f\x8b", b"\xd0\xcf\x11\xe0"
_TABLE_SUFFIXES = ("", ".csv", ".tsv", ".txt", ".dat", ".log", ".json", ".jsonl")
_SUFFIXES = frozenset({*_TABLE_SUFFIXES, ".gz", ".zip", ".xls", ".xlsx", ".parquet", ".pq"})
_SENSOR_FILE = re.compile(r"(?:acc|gyr|gravity|motion).*\.[ct]sv$", re.IGNORECASE)
_ZIP_ENTRY_BYTES = 512  # A generous size for one entry of a zip's central directory.


@dataclass(frozen=True)
class NamedBytes:
    """A file that is held in memory, such as an upload.

    Attributes:
        name: The file name. Some formats need it to tell which sensor the file holds.
        content: The bytes of the file.
    """

    name: str
    content: bytes


class Unpacker(ExitStack):
    """A context manager that opens sources while enforcing the size limits.

    What it returns can be read only until it is closed.

    Args:
        max_total_bytes: The limit on the uncompressed size of all its sources together.
        is_binary: A function that tells whether a file is to be returned as it is.
        binary_suffixes: The suffixes by which such files are found in folders and archives.

    Attributes:
        progress: Takes the fraction that has been read of the files on disk that were opened.
    """

    def __init__(
        self,
        max_total_bytes: int,
        is_binary: Callable[[File], bool] = lambda file: False,
        binary_suffixes: Iterable[str] = (),
    ) -> None:
        super().__init__()
        self._max_bytes, self._is_binary = max_total_bytes, is_binary
        self._suffixes = _SUFFIXES.union(binary_suffixes)
        self._members = self._total_bytes = 0
        self._unread_bytes: dict[Path, int] = {}
        self._disk_bytes = self._read_bytes = 0
        self.progress: Progress = ignore_progress

    def contents(self, sources: Sequence[Path | NamedBytes]) -> list[Document | File]:
        """Return the documents and binary files in sources, also inside archives and workbooks.

        Args:
            sources: The paths of files, folders or pipes, and files in memory.

        Raises:
            InputError: If a source is unreadable, damaged, encrypted or exceeds a limit.
        """
        held: dict[str, File] = {}
        with as_input_errors():
            opened = [self._open(source, held) for source in sources]
            opened.append(_bids_companions([each for each in opened if isinstance(each, File)]))
            return [
                content
                for each in opened
                for content in (
                    self._read_file(each) if isinstance(each, File) else self._read_files(each)
                )
            ]

    def _open(self, source: Path | NamedBytes, held: dict[str, File]) -> File | list[File]:
        """Return a file, or those of a folder. Files in memory are siblings through `held`."""
        if isinstance(source, Path):
            if source.is_dir():
                return self._list_folder(source)
            if source.is_file():
                return self._on_disk(source, PurePosixPath(source.name))
            with source.open("rb") as pipe:
                source = NamedBytes(source.name, _read_into_memory(pipe))
        path, opener = PurePosixPath(source.name), partial(io.BytesIO, source.content)
        held[path.name] = File(path, len(source.content), opener, sibling=held.get)
        return held[path.name]

    def _list_folder(self, root: Path) -> list[File]:
        files = []
        for folder, subfolders, names in os.walk(root):
            subfolders[:] = [name for name in subfolders if not name.startswith(".")]
            self._count_members(len(subfolders) + len(names))
            paths = (Path(folder, name) for name in names)
            files += [
                self._on_disk(p, PurePosixPath(p.relative_to(root).as_posix()))
                for p in paths
                if p.is_file()
            ]
        return files

    def _read_files(self, files: list[File]) -> list[Document | File]:
        wanted = sorted(
            (f for f in files if _may_hold_samples(f, self._suffixes)), key=lambda f: f.path
        )
        self._check_total(self._total_bytes + sum(file.size_bytes for file in wanted))
        return [document for file in wanted for document in self._read_file(file)]

    def _read_file(self, file: File) -> list[Document | File]:
        """Return the documents in one file, whose type is detected from its first bytes."""
        limits.check_size(file.size_bytes, min(limits.MAX_FILE_BYTES, self._max_bytes))
        self._count_bytes(file.size_bytes)
        if self._is_binary(file):
            return [file]
        start = file.start[:64]
        if start.startswith((_ZIP, _ZIP_END, _GZIP)):
            limits.check_count(file.depth + 1, limits.MAX_NESTING, "archives within each other")
        if start.startswith((_ZIP, _ZIP_END)):
            return self._read_zip(file)
        if start.startswith(_GZIP):
            path = file.path.with_suffix("") if file.path.suffix.lower() == ".gz" else file.path
            opener = partial(_LimitedGzipReader, file, self._count_bytes)
            return self._read_file(
                File(path, 0, lambda: io.BufferedReader(opener()), file.depth + 1, file.sibling)
            )
        if start.startswith(_XLS):
            with file.open() as stream:
                return _table_documents(file, workbooks.xls_sheets(_read_into_memory(stream)))
        chunks: Callable[[], Iterator[str]] = partial(_text_chunks, file)
        if is_parquet := start.startswith(parquet.SIGNATURE):
            chunks = parquet.ParquetText(file, self._count_bytes).chunks
        elif json_records.is_json("".join(decode_chunks(io.BytesIO(start)))):
            limits.check_size(file.size_bytes, limits.MAX_HELD_BYTES, "The JSON")
            return _table_documents(file, json_records.to_csv_tables(chunks()), is_json=True)
        name = file.path.stem.lower()
        return [
            Document(str(file.path), str(file.path.parent), name, chunks, is_parquet=is_parquet)
        ]

    def _read_zip(self, file: File) -> list[Document | File]:
        stream = self.enter_context(file.open_seekable())
        _check_zip_directory(stream)
        archive = self.enter_context(ZipFile(stream))
        members = archive.infolist()
        self._count_members(len(members))
        unpacked_bytes = sum(member.file_size for member in members)
        limits.check_compression_ratio(unpacked_bytes, stream.seek(0, os.SEEK_END))
        for member in members:
            limits.check_compression_ratio(member.file_size, member.compress_size)
            if member.flag_bits & 1 or member.compress_type not in (ZIP_STORED, ZIP_DEFLATED):
                raise InputError("The archive is encrypted or packed unusually: unpack it first.")
        if "xl/workbook.xml" in archive.namelist():
            limits.check_size(unpacked_bytes, limits.MAX_HELD_BYTES, "The workbook")
            return _table_documents(file, workbooks.xlsx_sheets(stream))
        files: dict[PurePosixPath, File] = {}
        listed = []
        for member in members:
            path = file.path / member.filename.replace("\\", "/").lstrip("/")
            opener, sibling = partial(archive.open, member), partial(_member, files, path.parent)
            files[path] = File(path, member.file_size, opener, file.depth + 1, sibling)
            listed.append(files[path])
        return self._read_files(listed)

    def _on_disk(self, path: Path, name: PurePosixPath) -> File:
        size_bytes = path.stat().st_size

        def sibling(other: str) -> File | None:
            is_there = other == Path(other).name and os.path.isfile(path.parent / other)  # noqa: PTH113
            return self._on_disk(path.parent / other, name.parent / other) if is_there else None

        def open_file() -> IO[bytes]:
            if path not in self._unread_bytes:
                self._unread_bytes[path] = size_bytes
                self._disk_bytes += size_bytes
            return io.BufferedReader(_CountingFile(path, partial(self._count_read, path)))

        return File(name, size_bytes, open_file, sibling=sibling)

    def _count_read(self, path: Path, size_bytes: int) -> None:
        size_bytes = min(size_bytes, self._unread_bytes[path])
        self._unread_bytes[path] -= size_bytes
        self._read_bytes += size_bytes
        if self._read_bytes % limits.MIB < size_bytes:  # One report for each MiB is enough.
            self.progress(self._read_bytes / self._disk_bytes, "Reading")

    def _count_members(self, members: int) -> None:
        self._members += members
        limits.check_count(self._members, limits.MAX_MEMBERS, "files")

    def _count_bytes(self, size_bytes: int) -> None:
        self._total_bytes += size_bytes
        self._check_total(self._total_bytes)

    def _check_total(self, size_bytes: int) -> None:
        limits.check_size(size_bytes, self._max_bytes, "Unpacked, it")


class _LimitedGzipReader(io.RawIOBase):
    """A gzip stream that enforces the limits while it is read, since gzip states no size."""

    def __init__(self, file: File, count_bytes: Callable[[int], None]) -> None:
        self._compressed, self._count_bytes = file.open(), count_bytes
        self._size_bytes = file.size_bytes
        self._decompressed = gzip.GzipFile(fileobj=self._compressed)

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: memoryview) -> int:  # type: ignore[override]
        count = self._decompressed.readinto(buffer)
        self._count_bytes(count)
        limits.check_size(self._decompressed.tell(), limits.MAX_FILE_BYTES, "Unpacked, it")
        limits.check_compression_ratio(self._decompressed.tell(), self._packed_bytes())
        return count

    def _packed_bytes(self) -> int:
        # The whole size counts if it is known, since wear may begin with hours of one reading.
        if self._size_bytes:
            return self._size_bytes
        return self._compressed.tell() if self._compressed.seekable() else self._decompressed.tell()

    def close(self) -> None:
        self._compressed.close()
        super().close()


class _CountingFile(io.FileIO):
    """A file on disk that reports the size of each read."""

    def __init__(self, path: Path, count_bytes: Callable[[int], None]) -> None:
        super().__init__(path)
        self._count_bytes = count_bytes

    def readinto(self, buffer: memoryview) -> int:  # type: ignore[override]
        self._count_bytes(count := super().readinto(buffer) or 0)
        return count


def _member(files: dict[PurePosixPath, File], folder: PurePosixPath, name: str) -> File | None:
    return files.get(folder / name)


def _bids_companions(given: Sequence[File]) -> list[File]:
    """Return the files that describe each Motion-BIDS table in `given`, if they are not in it."""
    names = {file.path.name for file in given}
    wanted = {
        match[1] + ending: file
        for file in given
        if (match := re.fullmatch(r"(.+_)motion\.tsv(?:\.gz)?", file.path.name))
        for ending in ("channels.tsv", "motion.json")
    }
    found = (file.sibling(name) for name, file in wanted.items() if name not in names)
    return [file for file in found if file]


def _read_into_memory(stream: IO[bytes]) -> bytes:
    content = stream.read(limits.MAX_HELD_BYTES + 1)
    limits.check_size(len(content), limits.MAX_HELD_BYTES)
    return content


def _may_hold_samples(file: File, suffixes: frozenset[str]) -> bool:
    """Return False for photos, audio, and the hidden files that macOS and Excel leave behind."""
    is_hidden = file.path.name.startswith((".", "~$")) or "__MACOSX" in file.path.parts
    # An empty file of a sensor is kept, so that an error can name it.
    is_wanted = file.size_bytes > 0 or _SENSOR_FILE.search(file.path.name) is not None
    return is_wanted and file.path.suffix.lower() in suffixes and not is_hidden


def _text_chunks(file: File) -> Iterator[str]:
    with as_input_errors(), file.open() as stream:
        yield from decode_chunks(stream)


def _table_documents(
    file: File, tables: dict[str, list[str]], *, is_json: bool = False
) -> list[Document | File]:
    """Return a document for each sheet of a workbook, or each record type of a JSON file.

    If there is only one table, its name also includes the name of the file.
    """
    template = Document(str(file.path), str(file.path), "", lambda: iter(()), is_json)
    if len(tables) == 1:
        [(name, chunks)] = tables.items()
        full_name = f"{file.path.stem} {name}".strip().lower()
        return [
            replace(template, folder=str(file.path.parent), name=full_name, chunks=chunks.__iter__)
        ]
    return [
        replace(template, label=f"{file.path}, {name}", name=name.lower(), chunks=chunks.__iter__)
        for name, chunks in tables.items()
    ]


def _check_zip_directory(stream: IO[bytes]) -> None:
    """Reject a huge zip directory early, since `ZipFile` lists all members as it opens a file."""
    stream.seek(max(0, stream.seek(0, os.SEEK_END) - 2**17))
    _, signature, end = stream.read().rpartition(_ZIP_END)
    # The end record holds the directory's size in four bytes, from 8 bytes after its signature.
    # An archive that is cut short has no end record, which `ZipFile` reports.
    if signature and len(end) >= 12:
        (directory_bytes,) = struct.unpack_from("<I", end, 8)
        limits.check_count(directory_bytes // _ZIP_ENTRY_BYTES, limits.MAX_MEMBERS, "files")
