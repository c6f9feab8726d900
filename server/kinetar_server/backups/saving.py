"""Creation of a backup, which is safe while a server is running."""

import os
from collections.abc import AsyncIterator
from contextlib import closing
from functools import partial
from hashlib import sha256
from pathlib import Path
from tempfile import TemporaryDirectory
from zipfile import ZIP_DEFLATED, ZipFile

from kinetar_server import __version__
from kinetar_server.app.erasures import record_path
from kinetar_server.app.store import METADATA, open_existing_store
from kinetar_server.backups import manifest
from kinetar_server.backups.manifest import Manifest, Member
from kinetar_server.core.clock import now
from kinetar_server.core.data_directory import ensure_private_file, sync_folder
from kinetar_server.core.db.database import Database
from kinetar_server.core.db.engines import DATABASE_FILE
from kinetar_server.core.db.read_only import copy_read_only_store, is_read_only
from kinetar_server.core.errors import ErrorCode, ServiceError
from kinetar_server.core.settings import Settings
from kinetar_server.patients import erasure_record
from kinetar_server.studies.entries import videos_in_use
from kinetar_server.studies.video_files import CHUNK_BYTES, chunks, open_video_files


def has_read_only_store(settings: Settings) -> bool:
    """Return whether `settings` names an SQLite store that this process cannot write."""
    return not settings.database_url and is_read_only(settings.data)


async def save(settings: Settings, output: Path) -> Manifest:
    """Write a backup, and return its manifest.

    The file has a temporary name until it is complete and on disk, so that a partial file can never
    be mistaken for a backup.

    Args:
        settings: The settings that name the store and the video storage to back up.
        output: The path of the backup file. An existing file is replaced.

    Raises:
        ServiceError: With `storage-failed`, if the file cannot be written. With `not-found`, if
            there is no store.
    """
    try:
        with TemporaryDirectory(prefix=".kinetar-backup-", dir=output.parent) as temp_dir:
            unfinished = ensure_private_file(Path(temp_dir), "zip")
            with unfinished.open("wb") as file:
                with ZipFile(file, "w", ZIP_DEFLATED, compresslevel=1) as archive:
                    contents = await _write_contents(archive, settings, Path(temp_dir))
                file.flush()
                os.fsync(file.fileno())
            unfinished.replace(output)
            sync_folder(output.parent)
    except OSError as error:
        raise ServiceError(
            ErrorCode.STORAGE_FAILED,
            f"Cannot write {output} ({error.strerror}): give -o a writable folder that has room.",
        ) from None
    return contents


def _copy_store(settings: Settings, temp_dir: Path) -> None:
    if has_read_only_store(settings):
        copy_read_only_store(settings.data, temp_dir)
    else:
        with closing(open_existing_store(settings)) as store, closing(Database(temp_dir)) as copy:
            store.copy_to(copy, METADATA)


async def _write_contents(archive: ZipFile, settings: Settings, temp_dir: Path) -> Manifest:
    made_at, videos = now(), open_video_files(settings)
    _copy_store(settings, temp_dir)
    with closing(Database(temp_dir)) as copy:
        erasures = copy.read_blocking(erasure_record.stored_entries)
        patients, recordings = copy.read_blocking(manifest.count_patients_and_recordings)
        names = sorted(copy.read_blocking(videos_in_use))
    saved_videos = {}
    for name in names:
        if (size := await videos.size_bytes(name)) is not None:
            content = chunks(videos, name, 0, size)
            saved_videos[name] = await _add_member(archive, manifest.video_path(name), content)
    contents = Manifest(
        format=manifest.FORMAT,
        version=__version__,
        made_at=made_at,
        patients=patients,
        recordings=recordings,
        database=await _add_member(archive, DATABASE_FILE, _read_chunks(temp_dir / DATABASE_FILE)),
        videos=saved_videos,
        missing_videos=[name for name in names if name not in saved_videos],
        erasures_path=str(record_path(settings).absolute()),
    )
    # With this copy, the restore of an older backup need not unpack this one's database.
    archive.writestr(erasure_record.FILE_NAME, erasure_record.encode(erasures))
    archive.writestr(manifest.MANIFEST, contents.model_dump_json(indent=1))
    return contents


async def _read_chunks(path: Path) -> AsyncIterator[bytes]:
    with path.open("rb") as file:
        for chunk in iter(partial(file.read, CHUNK_BYTES), b""):
            yield chunk


async def _add_member(archive: ZipFile, path: str, content: AsyncIterator[bytes]) -> Member:
    digest, size_bytes = sha256(), 0
    with archive.open(path, "w", force_zip64=True) as member:
        async for chunk in content:
            digest.update(chunk)
            size_bytes += member.write(chunk)
    return Member(size_bytes=size_bytes, sha256=digest.hexdigest())
