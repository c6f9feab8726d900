"""Storage of video files, in a folder that nodes may share or in an S3-compatible bucket."""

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
    """A store of video files. Each method raises `ServiceError` if the storage fails."""

    async def put(self, name: UUID, file: Path) -> None:
        """Store `file` durably as the video `name`. The file may be moved away in the process."""

    async def size_bytes(self, name: UUID) -> int | None:
        """Return the size of the video `name`, or None if it does not exist."""

    async def read(self, name: UUID, start: int, stop: int) -> bytes:
        """Return the bytes of the video `name` from `start` up to, but excluding, `stop`."""

    async def delete(self, name: UUID) -> None:
        """Delete the video `name`, if it exists."""


def open_video_files(settings: Settings) -> VideoFiles:
    """Return the bucket or folder that `settings` names, by default in the data directory."""
    if settings.videos and settings.videos.startswith("s3://"):
        from kinetar_server.studies.s3_videos import S3VideoFiles

        return S3VideoFiles(settings.videos)
    return _FolderVideoFiles(Path(settings.videos) if settings.videos else settings.data / "videos")


async def chunks(files: VideoFiles, name: UUID, start: int, stop: int) -> AsyncIterator[bytes]:
    """Yield the bytes from `start` up to `stop` of the video `name` in `files`, in chunks."""
    for offset in range(start, stop, CHUNK_BYTES):
        yield await files.read(name, offset, min(offset + CHUNK_BYTES, stop))


@contextmanager
def translate_disk_errors() -> Iterator[None]:
    """Turn an `OSError` other than a lost connection into a `storage-failed` `ServiceError`."""
    try:
        yield
    except ConnectionError:
        raise
    except OSError as error:
        raise ServiceError(
            ErrorCode.STORAGE_FAILED,
            f"A video could not be stored or read ({error.strerror}): check the server's disk.",
        ) from None


class _FolderVideoFiles:
    """The `VideoFiles` in a folder."""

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
