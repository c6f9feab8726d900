"""Restoring of a backup into an empty store. The whole backup is verified before it is applied."""

import shutil
import zipfile
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from hashlib import sha256
from importlib.resources.abc import Traversable
from pathlib import Path
from tempfile import TemporaryDirectory

from sqlmodel import Session

from kinetar.errors import InputError
from kinetar_server.accounts import users
from kinetar_server.app import erasures
from kinetar_server.app.store import METADATA, open_store
from kinetar_server.audit import queries as audit
from kinetar_server.audit.enums import Action, Channel
from kinetar_server.backups import manifest
from kinetar_server.backups.erasure_sources import find_records
from kinetar_server.backups.manifest import (
    DAMAGED_ARCHIVE_ERRORS,
    MANIFEST,
    AnyManifest,
    Manifest,
    Member,
)
from kinetar_server.core.data_directory import lock_data_directory
from kinetar_server.core.db.database import Database
from kinetar_server.core.db.engines import DATABASE_FILE
from kinetar_server.core.errors import ErrorCode, ServiceError
from kinetar_server.core.settings import Settings
from kinetar_server.patients.tables import ErasureKind
from kinetar_server.studies.entries import videos_in_use
from kinetar_server.studies.video_files import CHUNK_BYTES, open_video_files

_MAX_MANIFEST_BYTES = 64 * 2**20


@dataclass(frozen=True)
class Restored:
    """The outcome of a restore.

    Attributes:
        contents: The backup's manifest.
        records: Where records of erasures were found.
        repeated: How many erasures of each kind were made again.
    """

    contents: Manifest
    records: list[Path]
    repeated: Counter[ErasureKind]


async def restore(
    backup: Path, settings: Settings, records: Sequence[Path] = (), *, repeats_erasures: bool = True
) -> Restored:
    """Restore a backup, without what has been erased since it was made.

    Args:
        backup: The backup file, or a folder into which it was unpacked.
        settings: The settings that name the store and the video storage to fill.
        records: Records of erasures, besides those that `find_records` finds by itself.
        repeats_erasures: Whether to look for records of erasures at all.

    Raises:
        InputError: If the backup is unreadable, damaged or from a newer Kinetar, the disk has too
            little room, or a record of erasures is unreadable.
        ServiceError: With `conflict`, if the store is not empty or a server is using the data
            directory.
    """
    with ExitStack() as stack:
        with _translate_errors(backup):
            folder = _find_manifest_folder(stack, backup)
            contents = _read_manifest(folder / MANIFEST)
        found = find_records(backup, contents, settings, records) if repeats_erasures else {}
        stack.enter_context(lock_data_directory(settings.data))
        target = stack.enter_context(closing(open_store(settings)))
        target.read_blocking(_require_empty)
        temp_dir = Path(
            stack.enter_context(TemporaryDirectory(prefix="restoring-", dir=settings.data))
        )
        with _translate_errors(backup):
            _unpack(folder, contents, temp_dir)
        source = stack.enter_context(closing(Database(temp_dir)))
        entry = audit.NewEntry(Action.RESTORED, Channel.COMMAND_LINE)
        entry.detail = f"The backup of {contents.made_at:%Y-%m-%d %H:%M} UTC"
        source.write_blocking(audit.add, entry)
        # Erasing in the unpacked copy keeps erased data out of the store and its logs altogether.
        repeated = source.write_blocking(erasures.repeat, set().union(*found.values()))
        videos = open_video_files(settings)
        for name in source.read_blocking(videos_in_use) & set(contents.videos):
            await videos.put(name, temp_dir / manifest.video_path(name))
        source.copy_to(target, METADATA)
    return Restored(contents, list(found), repeated)


def _require_empty(session: Session) -> None:
    if users.any_exist(session) or any(manifest.count_patients_and_recordings(session)):
        raise ServiceError(
            ErrorCode.CONFLICT,
            "The store there already holds users or patients, and a restore overwrites nothing: "
            "give a new directory with --data, or an empty PostgreSQL database.",
        )


def _find_manifest_folder(stack: ExitStack, backup: Path) -> Traversable:
    """Return the folder of `backup` that holds the manifest.

    A desktop's file manager may have unpacked the archive, or repacked it inside a folder.
    """
    root: Traversable = backup
    if not backup.is_dir():
        root = zipfile.Path(stack.enter_context(zipfile.ZipFile(backup)))
    for folder in (root, *root.iterdir()):
        if folder.is_dir() and (folder / MANIFEST).is_file():
            return folder
    raise InputError(f"it has no {MANIFEST}: give a file that `kinetar backup` made.")


def _read_manifest(path: Traversable) -> Manifest:
    with path.open("rb") as file:
        text = file.read(_MAX_MANIFEST_BYTES).decode("utf-8-sig")
    if (found := AnyManifest.model_validate_json(text).format) != manifest.FORMAT:
        raise InputError(f"a newer Kinetar made it (format {found}): upgrade Kinetar.")
    return Manifest.model_validate_json(text)


def _unpack(folder: Traversable, contents: Manifest, temp_dir: Path) -> None:
    members = {manifest.video_path(name): member for name, member in contents.videos.items()}
    members[DATABASE_FILE] = contents.database
    # The database needs room three times: unpacked, in SQLite's write-ahead log, and in the store.
    needed_bytes = (
        sum(each.size_bytes for each in members.values()) + 2 * contents.database.size_bytes
    )
    if needed_bytes > shutil.disk_usage(temp_dir).free:
        raise InputError(
            f"it needs {needed_bytes / 1e9:,.1f} GB free in {temp_dir.parent}: make room."
        )
    (temp_dir / "videos").mkdir()
    for path, member in members.items():
        if not (
            (folder / path).is_file() and _copy_and_verify(folder / path, member, temp_dir / path)
        ):
            raise InputError(f"its {path} is missing or damaged: use another backup.")


def _copy_and_verify(source: Traversable, member: Member, target: Path) -> bool:
    """Copy `source` to `target`, up to the size in `member`. Return whether its hash matches."""
    digest, remaining_bytes = sha256(), member.size_bytes
    with source.open("rb") as packed, target.open("wb") as file:
        while remaining_bytes and (chunk := packed.read(min(CHUNK_BYTES, remaining_bytes))):
            digest.update(chunk)
            remaining_bytes -= file.write(chunk)
    return digest.hexdigest() == member.sha256


@contextmanager
def _translate_errors(backup: Path) -> Iterator[None]:
    """Turn the block's errors into an `InputError` that names the file `backup`."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{backup}: {error}") from None
    except OSError as error:
        raise InputError(f"{backup}: {error.strerror or error}: check the path and disk.") from None
    except DAMAGED_ARCHIVE_ERRORS:
        raise InputError(
            f"{backup} is damaged, or no backup: give a whole file that `kinetar backup` made."
        ) from None
