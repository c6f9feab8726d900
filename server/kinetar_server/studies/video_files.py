"""Where videos lie: in a folder, which nodes may share, or in an S3-compatible bucket."""

import asyncio
import os
import shutil
from collections.abc import AsyncIterator, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Protocol
from uuid import UUID

from kinetar_server.core.data_directory import sync_folder
from kinetar_server.core.errors import ErrorCode, ServiceError
from kinetar_server.core.settings import Settings

CHUNK_BYTES = 2**20


class VideoFiles(Protocol):
    async def put(self, name: UUID, file: Path) -> None:
        """It is stored durably when this returns. `file` may be gone."""

    async def size_bytes(self, name: UUID) -> int | None:
        """None if it is missing."""

    async def read(self, name: UUID, start: int, stop: int) -> bytes: ...

    async def delete(self, name: UUID) -> None:
        """One that is missing is no fault."""


def open_video_files(settings: Settings) -> VideoFiles:
    if settings.videos and settings.videos.startswith("s3://"):
        from kinetar_server.studies.s3_videos import S3VideoFiles

        return S3VideoFiles(settings.videos)
    return _Folder(Path(settings.videos) if settings.videos else settings.data / "videos")


async def chunks(files: VideoFiles, name: UUID, start: int, stop: int) -> AsyncIterator[bytes]:
    for first in range(start, stop, CHUNK_BYTES):
        yield await files.read(name, first, min(first + CHUNK_BYTES, stop))


@contextmanager
def translate_disk_errors() -> Iterator[None]:
    try:
        yield
    except ConnectionError:
        raise
    except OSError as error:
        raise ServiceError(
            ErrorCode.STORAGE_FAILED,
            f"A video could not be stored or read ({error.strerror}): check the server's disk.",
        ) from None


class _Folder:
    def __init__(self, folder: Path) -> None:
        self._folder = folder

    async def put(self, name: UUID, file: Path) -> None:
        with translate_disk_errors():
            await asyncio.to_thread(self._move, file, self._path(name))

    async def size_bytes(self, name: UUID) -> int | None:
        with translate_disk_errors():
            try:
                return (await asyncio.to_thread(self._path(name).stat)).st_size
            except FileNotFoundError:
                return None

    async def read(self, name: UUID, start: int, stop: int) -> bytes:
        def read() -> bytes:
            with translate_disk_errors(), self._path(name).open("rb") as file:
                file.seek(start)
                return file.read(stop - start)

        return await asyncio.to_thread(read)

    async def delete(self, name: UUID) -> None:
        with translate_disk_errors():
            await asyncio.to_thread(self._path(name).unlink, missing_ok=True)

    def _path(self, name: UUID) -> Path:
        return self._folder / f"{name}.mp4"

    def _move(self, file: Path, target: Path) -> None:
        self._folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        file.chmod(0o600)
        shutil.move(file, target)
        with target.open("r+b") as content:
            os.fsync(content.fileno())
        sync_folder(self._folder)
