"""The search for the records of erasures that a restore repeats."""

import os
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path, PurePosixPath
from zipfile import ZipFile, is_zipfile

from kinetar.errors import InputError
from kinetar_server.app.erasures import record_path
from kinetar_server.backups.manifest import DAMAGED_ARCHIVE_ERRORS, Manifest
from kinetar_server.core.settings import Settings, load_settings
from kinetar_server.patients import erasure_record
from kinetar_server.patients.erasure_record import FILE_NAME, Entry


def find_records(
    backup: Path, contents: Manifest, settings: Settings, given: Sequence[Path]
) -> dict[Path, set[Entry]]:
    """Return the entries of every record that is at hand, by the path that it was read from.

    Another site's record does no harm, because its digests match nothing in this backup.

    Args:
        backup: The backup to restore. The other backups in its folder are searched.
        contents: Its manifest, which says where its server kept the record.
        settings: The settings of the store to fill.
        given: Further files of erasures, data directories or backups.

    Raises:
        InputError: If one of `given` holds no record, or a record is unreadable.
    """
    records = {}
    for path in given:
        if (entries := _read(path)) is None:
            raise InputError(
                f"{path} holds no record of erasures: give an {FILE_NAME}, a data directory or a "
                "newer backup."
            )
        records[path.absolute()] = entries
    # The default data directory stands in for the path that the first release's backups lack.
    files = [record_path(settings), record_path(load_settings()), backup.parent / FILE_NAME]
    if contents.erasures_path:
        files.append(Path(contents.erasures_path))
    # On another machine, the manifest's path may lie in a folder that this user cannot enter.
    # `Path.is_file` would raise an error there.
    for path in filter(os.path.isfile, files):
        if (entries := erasure_record.read_file(path)) is not None:
            records[path.absolute()] = entries
    for path in sorted(backup.parent.glob("*.zip")):
        # The folder may hold other archives, or a backup that is damaged.
        with suppress(OSError, InputError, *DAMAGED_ARCHIVE_ERRORS):
            if path != backup and (entries := _read_archive(path)) is not None:
                records[path.absolute()] = entries
    return records


def _read(path: Path) -> set[Entry] | None:
    try:
        if path.is_dir():
            return erasure_record.read_file(path / FILE_NAME)
        return _read_archive(path) if is_zipfile(path) else erasure_record.read_file(path)
    except InputError:
        raise
    except (OSError, *DAMAGED_ARCHIVE_ERRORS):
        raise InputError(f"{path} cannot be read: give another record of erasures.") from None


def _read_archive(path: Path) -> set[Entry] | None:
    with ZipFile(path) as archive:
        for name in archive.namelist():
            if PurePosixPath(name).name == FILE_NAME:
                return erasure_record.decode(archive.read(name), path)
    return None
