"""Discovery of the text documents in files, folders, archives and workbooks.

Archives are read as streams or in memory. Nothing is extracted to disk.
"""

import gzip
import io
import os
import struct
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile

from kinetar.errors import InputError
from kinetar.readers.tables import json_records, limits, workbooks
from kinetar.readers.tables.text import Document, decode_chunks

_ZIP, _ZIP_END, _GZIP, _XLS = b"PK\x03\x04", b"PK\x05\x06", b"\x1f\x8b", b"\xd0\xcf\x11\xe0"
_TABLE_SUFFIXES = ("", ".csv", ".tsv", ".txt", ".dat", ".log", ".json", ".jsonl")
_SUFFIXES = frozenset({*_TABLE_SUFFIXES, ".gz", ".zip", ".xls", ".xlsx"})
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


@dataclass(frozen=True)
class _File:
    """A file on disk, in memory or in an archive.

    Attributes:
        path: The path relative to the folder or archive that the user gave.
        size_bytes: The uncompressed size, or 0 if it is unknown.
        open: A function that opens the file at its start.
        depth: The number of archives that enclose the file.
    """

    path: PurePosixPath
    size_bytes: int
    open: Callable[[], IO[bytes]]
    depth: int = 0


class Unpacker(ExitStack):
    """A context manager that opens sources while enforcing the size limits.

    The documents that it returns can be read only until it is closed. `max_total_bytes` limits the
    uncompressed size of all its sources together.
    """

    def __init__(self, max_total_bytes: int) -> None:
        super().__init__()
        self._max_bytes = max_total_bytes
        self._members = self._total_bytes = 0

    def documents(self, source: Path | NamedBytes) -> list[Document]:
        """Return the documents in a source, including those inside archives and workbooks.

        Args:
            source: The path of a file, folder or pipe, or a file in memory.

        Raises:
            InputError: If the source is unreadable, damaged, encrypted or exceeds a limit.
        """
        with _as_input_errors():
            if isinstance(source, NamedBytes):
                return self._read_file(_in_memory(PurePosixPath(source.name), source.content))
            if source.is_dir():
                return self._read_files(self._list_folder(source))
            if source.is_file():
                return self._read_file(_on_disk(source, source.name))
            with source.open("rb") as pipe:
                return self._read_file(
                    _in_memory(PurePosixPath(source.name), _read_into_memory(pipe))
                )

    def _list_folder(self, root: Path) -> list[_File]:
        files = []
        for folder, subfolders, names in os.walk(root):
            subfolders[:] = [name for name in subfolders if not name.startswith(".")]
            self._count_members(len(subfolders) + len(names))
            paths = (Path(folder, name) for name in names)
            files += [_on_disk(p, p.relative_to(root).as_posix()) for p in paths if p.is_file()]
        return files

    def _read_files(self, files: list[_File]) -> list[Document]:
        wanted = sorted((file for file in files if _may_hold_samples(file)), key=lambda f: f.path)
        self._check_total(self._total_bytes + sum(file.size_bytes for file in wanted))
        return [document for file in wanted for document in self._read_file(file)]

    def _read_file(self, file: _File) -> list[Document]:
        """Return the documents in one file, whose type is detected from its first bytes."""
        limits.check_size(file.size_bytes, min(limits.MAX_FILE_BYTES, self._max_bytes))
        self._count_bytes(file.size_bytes)
        with file.open() as stream:
            start = stream.read(64)
        if start.startswith((_ZIP, _ZIP_END, _GZIP)):
            limits.check_count(file.depth + 1, limits.MAX_NESTING, "archives within each other")
        if start.startswith((_ZIP, _ZIP_END)):
            return self._read_zip(file)
        if start.startswith(_GZIP):
            path = file.path.with_suffix("") if file.path.suffix.lower() == ".gz" else file.path
            opener = partial(_LimitedGzipReader, file, self._count_bytes)
            return self._read_file(
                _File(path, 0, lambda: io.BufferedReader(opener()), file.depth + 1)
            )
        if start.startswith(_XLS):
            with file.open() as stream:
                return _table_documents(file, workbooks.xls_sheets(_read_into_memory(stream)))
        chunks = partial(_text_chunks, file)
        if json_records.is_json("".join(decode_chunks(io.BytesIO(start)))):
            limits.check_size(file.size_bytes, limits.MAX_HELD_BYTES, "The JSON")
            return _table_documents(file, json_records.to_csv_tables(chunks()))
        return [Document(str(file.path), str(file.path.parent), file.path.stem.lower(), chunks)]

    def _read_zip(self, file: _File) -> list[Document]:
        stream = self.enter_context(file.open())
        # Seeking backwards in a compressed stream decompresses it again from the start, so a nested
        # archive is held in memory.
        if file.depth:
            stream = io.BytesIO(_read_into_memory(stream))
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
        return self._read_files(
            [
                _File(
                    file.path / member.filename.replace("\\", "/").lstrip("/"),
                    member.file_size,
                    partial(archive.open, member),
                    file.depth + 1,
                )
                for member in members
            ]
        )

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

    def __init__(self, file: _File, count_bytes: Callable[[int], None]) -> None:
        self._compressed, self._count_bytes = file.open(), count_bytes
        self._decompressed = gzip.GzipFile(fileobj=self._compressed)

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: memoryview) -> int:  # type: ignore[override]
        count = self._decompressed.readinto(buffer)
        self._count_bytes(count)
        limits.check_size(self._decompressed.tell(), limits.MAX_FILE_BYTES, "Unpacked, it")
        limits.check_compression_ratio(self._decompressed.tell(), self._compressed_bytes_read())
        return count

    def _compressed_bytes_read(self) -> int:
        return self._compressed.tell() if self._compressed.seekable() else self._decompressed.tell()

    def close(self) -> None:
        self._compressed.close()
        super().close()


def _on_disk(path: Path, name: str) -> _File:
    return _File(PurePosixPath(name), path.stat().st_size, lambda: path.open("rb"))


def _in_memory(path: PurePosixPath, content: bytes) -> _File:
    return _File(path, len(content), partial(io.BytesIO, content))


def _read_into_memory(stream: IO[bytes]) -> bytes:
    content = stream.read(limits.MAX_HELD_BYTES + 1)
    limits.check_size(len(content), limits.MAX_HELD_BYTES)
    return content


def _may_hold_samples(file: _File) -> bool:
    """Return False for photos, audio, and the hidden files that macOS and Excel leave behind."""
    is_hidden = file.path.name.startswith((".", "~$")) or "__MACOSX" in file.path.parts
    return file.size_bytes > 0 and file.path.suffix.lower() in _SUFFIXES and not is_hidden


def _text_chunks(file: _File) -> Iterator[str]:
    with _as_input_errors(), file.open() as stream:
        yield from decode_chunks(stream)


def _table_documents(file: _File, tables: dict[str, list[str]]) -> list[Document]:
    """Return a document for each sheet of a workbook, or each record type of a JSON file.

    If there is only one table, its name also includes the name of the file.
    """
    template = Document(str(file.path), str(file.path), "", lambda: iter(()))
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
    end = stream.read().rpartition(_ZIP_END)[2]
    # The end record holds the directory's size in four bytes, from 8 bytes after its signature.
    if len(end) >= 12:
        (directory_bytes,) = struct.unpack_from("<I", end, 8)
        limits.check_count(directory_bytes // _ZIP_ENTRY_BYTES, limits.MAX_MEMBERS, "files")


@contextmanager
def _as_input_errors() -> Iterator[None]:
    """Convert errors of the file system and of decompression into `InputError`."""
    try:
        yield
    except InputError:
        raise
    except (OSError, BadZipFile, EOFError, zlib.error, ValueError, NotImplementedError) as error:
        if isinstance(error, OSError) and error.filename is not None:
            raise InputError(f"{error.strerror}: give the path of a readable file.") from None
        raise InputError("The file is damaged or cut short: copy it again.") from None
