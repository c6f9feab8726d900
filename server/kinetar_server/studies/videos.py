"""The folder of studies' videos. A file stays for as long as a row names it."""

import asyncio
import os
import shutil
from collections.abc import AsyncIterator, Awaitable, Callable, Iterator
from contextlib import asynccontextmanager, contextmanager
from pathlib import Path
from uuid import UUID, uuid4

from kinetar_server.errors import ErrorCode, ServiceError
from kinetar_server.store.database import Database
from kinetar_server.studies import entries


class VideoShelf:
    def __init__(self, data: Path, database: Database) -> None:
        self._folder, self._database = data / "videos", database
        self._desk = self._folder / "incoming"
        self._arriving: set[UUID] = set()

    async def open(self) -> None:
        """Clears what a crash has left, which may be a video with a face in it."""
        await asyncio.to_thread(shutil.rmtree, self._desk, ignore_errors=True)
        await self.sweep()

    def path(self, name: UUID | None) -> Path:
        if name is None or not (path := self._folder / f"{name}.mp4").is_file():
            cause = "Its file is missing: restore the backup." if name else "Attach one."
            raise ServiceError(ErrorCode.NOT_FOUND, f"There is no video. {cause}")
        return path

    @asynccontextmanager
    async def desk(self) -> AsyncIterator[Path]:
        """A private folder that is deleted with all that is left in it."""
        folder = self._desk / uuid4().hex
        try:
            with _naming_faults():
                self._folder.mkdir(mode=0o700, exist_ok=True)
                folder.mkdir(parents=True)
                yield folder
        finally:
            await asyncio.to_thread(shutil.rmtree, folder, ignore_errors=True)

    async def keep(self, file: Path, name_it: Callable[[UUID], Awaitable[None]]) -> None:
        """Takes a file from a desk. It is on disk before `name_it` stores its name."""
        name = uuid4()
        self._arriving.add(name)
        try:
            await asyncio.to_thread(_move, file, self._folder / f"{name}.mp4")
            await name_it(name)
        finally:
            self._arriving.remove(name)
            await self.sweep()

    async def sweep(self) -> None:
        # In this order, so that a file that is being kept is in one of the last two.
        present = await asyncio.to_thread(lambda: list(self._folder.glob("*.mp4")))
        arriving = set(self._arriving)
        wanted = {*map(str, arriving | await self._database.read(entries.videos_in_use))}
        for path in present:
            if path.stem not in wanted:
                await asyncio.to_thread(path.unlink, missing_ok=True)


def _move(file: Path, target: Path) -> None:
    os.utime(file, (0, 0))  # The time goes out in headers, and would tell the order of uploading.
    with file.open("r+b") as content:
        os.fsync(content.fileno())
    file.replace(target)
    if os.name == "posix":
        folder = os.open(target.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


@contextmanager
def _naming_faults() -> Iterator[None]:
    try:
        yield
    except ConnectionError:
        raise
    except OSError as error:
        raise ServiceError(
            ErrorCode.STORAGE_FAILED,
            f"The video could not be written ({error.strerror}): check the server's disk.",
        ) from None
