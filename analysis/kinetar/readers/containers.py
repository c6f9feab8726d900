"""Finds the documents in files, folders, archives and workbooks. Nothing is unpacked to disk."""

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
from kinetar.readers import limits, records, workbooks
from kinetar.readers.text import Document, decoded

_ZIP, _ZIP_END, _GZIP, _XLS = b"PK\x03\x04", b"PK\x05\x06", b"\x1f\x8b", b"\xd0\xcf\x11\xe0"
_TABLE_ENDINGS = ("", ".csv", ".tsv", ".txt", ".dat", ".log", ".json", ".jsonl")
_ENDINGS = frozenset({*_TABLE_ENDINGS, ".gz", ".zip", ".xls", ".xlsx"})
_ZIP_ENTRY_BYTES = 512  # Ample for a member's line in the directory.


@dataclass(frozen=True)
class NamedBytes:
    name: str
    content: bytes


@dataclass(frozen=True)
class _File:
    path: PurePosixPath
    """Within the folder or archive that was given."""
    size_bytes: int
    open: Callable[[], IO[bytes]]
    depth: int = 0


class Unpacker(ExitStack):
    """Its documents can be read until it is closed."""

    def __init__(self, max_total_bytes: int) -> None:
        super().__init__()
        self._max_bytes = max_total_bytes
        self._members = self._total_bytes = 0

    def documents(self, source: Path | NamedBytes) -> list[Document]:
        with _naming_faults():
            if isinstance(source, NamedBytes):
                return self._within(_in_memory(PurePosixPath(source.name), source.content))
            if source.is_dir():
                return self._among(self._folder(source))
            if source.is_file():
                return self._within(_on_disk(source, source.name))
            with source.open("rb") as pipe:
                return self._within(_in_memory(PurePosixPath(source.name), _hold(pipe)))

    def _folder(self, root: Path) -> list[_File]:
        files = []
        for folder, subfolders, names in os.walk(root):
            subfolders[:] = [name for name in subfolders if not name.startswith(".")]
            self._count(len(subfolders) + len(names))
            paths = (Path(folder, name) for name in names)
            files += [_on_disk(p, p.relative_to(root).as_posix()) for p in paths if p.is_file()]
        return files

    def _among(self, files: list[_File]) -> list[Document]:
        wanted = sorted((file for file in files if _may_hold_samples(file)), key=lambda f: f.path)
        self._check_total(self._total_bytes + sum(file.size_bytes for file in wanted))
        return [document for file in wanted for document in self._within(file)]

    def _within(self, file: _File) -> list[Document]:
        limits.check_size(file.size_bytes, min(limits.MAX_FILE_BYTES, self._max_bytes))
        self._spend(file.size_bytes)
        with file.open() as stream:
            start = stream.read(64)
        if start.startswith((_ZIP, _ZIP_END, _GZIP)):
            limits.check_count(file.depth + 1, limits.MAX_NESTING, "archives within each other")
        if start.startswith((_ZIP, _ZIP_END)):
            return self._archive(file)
        if start.startswith(_GZIP):
            path = file.path.with_suffix("") if file.path.suffix.lower() == ".gz" else file.path
            opener = partial(_Gunzipped, file, self._spend)
            return self._within(_File(path, 0, lambda: io.BufferedReader(opener()), file.depth + 1))
        if start.startswith(_XLS):
            with file.open() as stream:
                return _parts(file, workbooks.xls_sheets(_hold(stream)))
        pieces = partial(_pieces, file)
        if records.is_json("".join(decoded(io.BytesIO(start)))):
            limits.check_size(file.size_bytes, limits.MAX_HELD_BYTES, "The JSON")
            return _parts(file, records.tables(pieces()))
        return [Document(str(file.path), str(file.path.parent), file.path.stem.lower(), pieces)]

    def _archive(self, file: _File) -> list[Document]:
        stream = self.enter_context(file.open())
        if file.depth:  # Seeking back in a packed stream would unpack it anew each time.
            stream = io.BytesIO(_hold(stream))
        _check_directory(stream)
        archive = self.enter_context(ZipFile(stream))
        members = archive.infolist()
        self._count(len(members))
        unpacked_bytes = sum(member.file_size for member in members)
        limits.check_packing(unpacked_bytes, stream.seek(0, os.SEEK_END))
        for member in members:
            limits.check_packing(member.file_size, member.compress_size)
            if member.flag_bits & 1 or member.compress_type not in (ZIP_STORED, ZIP_DEFLATED):
                raise InputError("The archive is encrypted or packed unusually: unpack it first.")
        if "xl/workbook.xml" in archive.namelist():
            limits.check_size(unpacked_bytes, limits.MAX_HELD_BYTES, "The workbook")
            return _parts(file, workbooks.xlsx_sheets(stream))
        return self._among(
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

    def _count(self, members: int) -> None:
        self._members += members
        limits.check_count(self._members, limits.MAX_MEMBERS, "files")

    def _spend(self, size_bytes: int) -> None:
        self._total_bytes += size_bytes
        self._check_total(self._total_bytes)

    def _check_total(self, size_bytes: int) -> None:
        limits.check_size(size_bytes, self._max_bytes, "Unpacked, it")


class _Gunzipped(io.RawIOBase):
    """A gzip file does not say how large it is, so the limits are applied as it is read."""

    def __init__(self, file: _File, spend: Callable[[int], None]) -> None:
        self._packed, self._spend = file.open(), spend
        self._unpacked = gzip.GzipFile(fileobj=self._packed)

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: memoryview) -> int:  # type: ignore[override]
        count = self._unpacked.readinto(buffer)
        self._spend(count)
        limits.check_size(self._unpacked.tell(), limits.MAX_FILE_BYTES, "Unpacked, it")
        limits.check_packing(self._unpacked.tell(), self._read_bytes())
        return count

    def _read_bytes(self) -> int:
        return self._packed.tell() if self._packed.seekable() else self._unpacked.tell()

    def close(self) -> None:
        self._packed.close()
        super().close()


def _on_disk(path: Path, name: str) -> _File:
    return _File(PurePosixPath(name), path.stat().st_size, lambda: path.open("rb"))


def _in_memory(path: PurePosixPath, content: bytes) -> _File:
    return _File(path, len(content), partial(io.BytesIO, content))


def _hold(stream: IO[bytes]) -> bytes:
    content = stream.read(limits.MAX_HELD_BYTES + 1)
    limits.check_size(len(content), limits.MAX_HELD_BYTES)
    return content


def _may_hold_samples(file: _File) -> bool:
    """Leaves out photos and sound, and the shadow files of macOS and Excel."""
    shadow = file.path.name.startswith((".", "~$")) or "__MACOSX" in file.path.parts
    return file.size_bytes > 0 and file.path.suffix.lower() in _ENDINGS and not shadow


def _pieces(file: _File) -> Iterator[str]:
    with _naming_faults(), file.open() as stream:
        yield from decoded(stream)


def _parts(file: _File, tables: dict[str, list[str]]) -> list[Document]:
    """A lone sheet or kind of record also goes by the name of its file."""
    whole = Document(str(file.path), str(file.path), "", lambda: iter(()))
    if len(tables) == 1:
        [(name, pieces)] = tables.items()
        named = f"{file.path.stem} {name}".strip().lower()
        return [replace(whole, folder=str(file.path.parent), name=named, pieces=pieces.__iter__)]
    return [
        replace(whole, label=f"{file.path}, {name}", name=name.lower(), pieces=pieces.__iter__)
        for name, pieces in tables.items()
    ]


def _check_directory(stream: IO[bytes]) -> None:
    """`ZipFile` would list millions of members before they could be counted."""
    stream.seek(max(0, stream.seek(0, os.SEEK_END) - 2**17))
    end = stream.read().rpartition(_ZIP_END)[2]
    if len(end) >= 12:
        (directory_bytes,) = struct.unpack_from("<I", end, 8)
        limits.check_count(directory_bytes // _ZIP_ENTRY_BYTES, limits.MAX_MEMBERS, "files")


@contextmanager
def _naming_faults() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (OSError, BadZipFile, EOFError, zlib.error, ValueError, NotImplementedError) as error:
        if isinstance(error, OSError) and error.filename is not None:
            raise InputError(f"{error.strerror}: give the path of a readable file.") from None
        raise InputError("The file is damaged or cut short: copy it again.") from None
