"""The files of resumable uploads, in a folder that all nodes share.

A device's file holds fields about its wearer, so it stays out of the database and thus out of
backups. Each upload has a folder, which is deleted as soon as its row is gone.
"""

import asyncio
import logging
import os
import shutil
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from uuid import UUID

from pydantic import TypeAdapter

from kinetar_server.audit.enums import Action
from kinetar_server.core.concurrency import run_periodically
from kinetar_server.core.data_directory import ensure_private_file, sync_folder
from kinetar_server.core.db.database import Database
from kinetar_server.core.errors import ErrorCode, ServiceError
from kinetar_server.core.settings import Settings
from kinetar_server.uploads import queries
from kinetar_server.uploads.resumable_schemas import UploadFile

_LISTING = TypeAdapter(list[UploadFile])
_LISTING_NAME, _CONTENT_FOLDER = "files.json", "files"
_SWEEP_INTERVAL_S = 60
_SWEEP_FAILED = "Finished or abandoned uploads were not deleted."

log = logging.getLogger(__name__)


class UploadFolder:
    """Writes the files of uploads, and deletes those whose upload has ended.

    Its methods raise a `ServiceError` with `storage-failed` if the disk fails, and with `not-found`
    if an upload's files are missing, as after the restore of a backup.

    Args:
        settings: The server's settings, which say where the folder is.
        database: The store that lists the uploads.
    """

    def __init__(self, settings: Settings, database: Database) -> None:
        self._root, self._database = settings.upload_folder, database

    async def free_bytes(self) -> int:
        """Return the free space on the folder's disk."""
        with _translate_disk_errors():
            await asyncio.to_thread(self._folder().mkdir, 0o700, parents=True, exist_ok=True)
            return (await asyncio.to_thread(shutil.disk_usage, self._folder())).free

    async def has_room(self, size_bytes: int) -> bool:
        """Return whether there is a folder that can be written, with `size_bytes` free."""
        with suppress(ServiceError), _translate_disk_errors():
            free_bytes = await self.free_bytes()
            await asyncio.to_thread(lambda: tempfile.TemporaryFile(dir=self._folder()).close())
            return free_bytes >= size_bytes
        return False

    async def create(self, upload: UUID, files: Sequence[UploadFile]) -> None:
        """Create the empty `files` of the new upload `upload`."""

        def create() -> None:
            folder = self._folder(upload)
            listing = ensure_private_file(folder, _LISTING_NAME)
            _write_durably(listing, 0, _LISTING.dump_json(list(files)))
            for file in files:
                ensure_private_file(folder / _CONTENT_FOLDER, file.name)
            for each in (folder / _CONTENT_FOLDER, folder, folder.parent):
                sync_folder(each)

        with _translate_disk_errors():
            await asyncio.to_thread(create)

    async def write(self, upload: UUID, offset_bytes: int, chunk: bytes) -> None:
        """Write `chunk` at `offset_bytes` into the files of `upload`, taken one after another.

        A repeated chunk overwrites itself, so it does no harm if two nodes write it.
        """

        def write() -> None:
            start = -offset_bytes  # Where the next file starts, counted from the chunk's start.
            for path, size_bytes in self._listing(upload):
                if piece := chunk[max(0, start) : max(0, start + size_bytes)]:
                    _write_durably(path, max(0, -start), piece)
                start += size_bytes

        with _translate_disk_errors():
            await asyncio.to_thread(write)

    async def paths(self, upload: UUID) -> list[Path]:
        """Return the paths of the files of `upload`."""
        with _translate_disk_errors():
            return [path for path, _ in await asyncio.to_thread(self._listing, upload)]

    async def exists(self, upload: UUID) -> bool:
        """Return whether the files of `upload` are there."""
        return await asyncio.to_thread((self._folder(upload) / _CONTENT_FOLDER).is_dir)

    async def sweep(self) -> None:
        """Delete the files that no upload refers to. A failure is left to the next sweep."""
        try:
            with _translate_disk_errors():
                # A row is added before its folder, so the folders must be listed before the rows.
                on_disk = await asyncio.to_thread(self._uploads_on_disk)
                for upload in on_disk - await self._database.read(queries.upload_ids):
                    with suppress(FileNotFoundError):  # Another node may be deleting it too.
                        await asyncio.to_thread(shutil.rmtree, self._folder(upload))
        except ServiceError as error:
            log.error("%s %s", _SWEEP_FAILED, error)

    async def after_commit(self, action: Action) -> None:
        """Delete files at once if the committed `action` may have ended their upload."""
        if action in (Action.DELETED_UPLOAD, Action.ERASED_PATIENT):
            await self.sweep()

    async def sweep_forever(self) -> None:
        """End abandoned uploads and delete their files, periodically."""

        async def expire_and_sweep() -> None:
            if await self._database.read(queries.has_expired):
                await self._database.write(queries.delete_expired)
            await self.sweep()

        await run_periodically(expire_and_sweep, _SWEEP_INTERVAL_S, on_failure=_SWEEP_FAILED)

    def _folder(self, upload: UUID | None = None) -> Path:
        if self._root is None:
            raise ServiceError(
                ErrorCode.UNAVAILABLE,
                "This cluster has no folder for large uploads: "
                "ask its admin to set KINETAR_UPLOADS.",
            )
        return self._root / f"{upload}.upload" if upload else self._root

    def _listing(self, upload: UUID) -> list[tuple[Path, int]]:
        folder = self._folder(upload)
        files = _LISTING.validate_json((folder / _LISTING_NAME).read_bytes())
        return [(folder / _CONTENT_FOLDER / file.name, file.size_bytes) for file in files]

    def _uploads_on_disk(self) -> set[UUID]:
        found = set()
        for path in self._root.glob("*.upload") if self._root else ():
            with suppress(ValueError):
                found.add(UUID(path.stem))
        return found


def _write_durably(path: Path, position: int, content: bytes) -> None:
    # This mode creates no file, so a late chunk cannot bring back an upload that was deleted.
    with path.open("r+b") as file:
        file.seek(position)
        file.write(content)
        file.flush()
        os.fsync(file.fileno())


@contextmanager
def _translate_disk_errors() -> Iterator[None]:
    try:
        yield
    except FileNotFoundError:
        raise ServiceError(
            ErrorCode.NOT_FOUND,
            "The uploaded files are not on this server: send them again. "
            "In a cluster, all nodes must share the folder KINETAR_UPLOADS.",
        ) from None
    except OSError as error:
        raise ServiceError(
            ErrorCode.STORAGE_FAILED,
            f"An upload could not be stored or read ({error.strerror}): check the server's disk.",
        ) from None
