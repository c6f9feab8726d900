"""Fills an empty store from a backup. All of it is checked before anything is changed."""

import lzma
import shutil
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from hashlib import sha256
from importlib.resources.abc import Traversable
from pathlib import Path
from tempfile import TemporaryDirectory

from sqlmodel import Session

from kinetar.errors import InputError
from kinetar_server.accounts import users
from kinetar_server.app.store import METADATA, open_store
from kinetar_server.audit import queries as audit
from kinetar_server.audit.enums import Action, Channel
from kinetar_server.backups import manifest
from kinetar_server.backups.manifest import MANIFEST, AnyManifest, Manifest, Member
from kinetar_server.core.data_directory import lock_data_directory
from kinetar_server.core.db.database import Database
from kinetar_server.core.db.engines import DATABASE_FILE
from kinetar_server.core.errors import ErrorCode, ServiceError
from kinetar_server.core.settings import Settings
from kinetar_server.studies.video_files import CHUNK_BYTES, open_video_files

_MAX_MANIFEST_BYTES = 64 * 2**20
# `zipfile` raises RuntimeError for a password or an unknown method.
_DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, RuntimeError, ValueError)


async def restore(backup: Path, settings: Settings) -> Manifest:
    with ExitStack() as stack:
        with _naming_faults(backup):
            folder = _folder_of_manifest(stack, backup)
            contents = _read_manifest(folder / MANIFEST)
        stack.enter_context(lock_data_directory(settings.data))
        target = stack.enter_context(closing(open_store(settings)))
        target.read_blocking(_require_empty)
        desk = Path(stack.enter_context(TemporaryDirectory(prefix="restoring-", dir=settings.data)))
        with _naming_faults(backup):
            _unpack(folder, contents, desk)
        source = stack.enter_context(closing(Database(desk)))
        entry = audit.NewEntry(Action.RESTORED, Channel.COMMAND_LINE)
        entry.detail = f"The backup of {contents.made_at:%Y-%m-%d %H:%M} UTC"
        source.write_blocking(audit.add, entry)
        videos = open_video_files(settings)
        for name in contents.videos:
            await videos.put(name, desk / manifest.video_path(name))
        source.copy_to(target, METADATA)
    return contents


def _require_empty(session: Session) -> None:
    if users.any_exist(session) or any(manifest.count_patients_and_recordings(session)):
        raise ServiceError(
            ErrorCode.CONFLICT,
            "The store there already holds users or patients, and a restore overwrites nothing: "
            "give a new directory with --data, or an empty PostgreSQL database.",
        )


def _folder_of_manifest(stack: ExitStack, backup: Path) -> Traversable:
    """A desktop may have unpacked the file, or packed it again within a folder."""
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


def _unpack(folder: Traversable, contents: Manifest, desk: Path) -> None:
    members = {manifest.video_path(name): member for name, member in contents.videos.items()}
    members[DATABASE_FILE] = contents.database
    # The database is unpacked, and then copied by way of SQLite's log.
    needed = sum(each.size_bytes for each in members.values()) + 2 * contents.database.size_bytes
    if needed > shutil.disk_usage(desk).free:
        raise InputError(f"it needs {needed / 1e9:,.1f} GB free in {desk.parent}: make room.")
    (desk / "videos").mkdir()
    for path, member in members.items():
        if not ((folder / path).is_file() and _copied_whole(folder / path, member, desk / path)):
            raise InputError(f"its {path} is missing or damaged: use another backup.")


def _copied_whole(source: Traversable, member: Member, target: Path) -> bool:
    digest, left_bytes = sha256(), member.size_bytes
    with source.open("rb") as packed, target.open("wb") as file:
        while left_bytes and (chunk := packed.read(min(CHUNK_BYTES, left_bytes))):
            digest.update(chunk)
            left_bytes -= file.write(chunk)
    return digest.hexdigest() == member.sha256


@contextmanager
def _naming_faults(backup: Path) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{backup}: {error}") from None
    except OSError as error:
        raise InputError(f"{backup}: {error.strerror or error}: check the path and disk.") from None
    except _DAMAGE:
        raise InputError(
            f"{backup} is damaged, or no backup: give a whole file that `kinetar backup` made."
        ) from None
