"""Copying of an SQLite store that this process may read but not write."""

import os
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

from kinetar_server.core.data_directory import ensure_private_file
from kinetar_server.core.db.engines import DATABASE_FILE
from kinetar_server.core.errors import ErrorCode, ServiceError

_LOG_FILE, _LOG_INDEX_FILE = f"{DATABASE_FILE}-wal", f"{DATABASE_FILE}-shm"


def is_read_only(directory: Path) -> bool:
    """Return whether `directory` holds an SQLite store that this process cannot write."""
    file = directory / DATABASE_FILE
    return file.is_file() and not (os.access(directory, os.W_OK) and os.access(file, os.W_OK))


def copy_read_only_store(source: Path, target: Path) -> None:
    """Copy a consistent snapshot of the store in the folder `source` to the empty folder `target`.

    Raises:
        ServiceError: With `storage-failed`, if the store cannot be read or the copy not written.
            With `conflict`, if a server started to write during the copy.
    """
    copy = ensure_private_file(target, DATABASE_FILE)
    try:
        if (source / _LOG_FILE).exists() and (source / _LOG_INDEX_FILE).exists():
            uri = f"{(source / DATABASE_FILE).absolute().as_uri()}?mode=ro"
            with (
                closing(sqlite3.connect(uri, uri=True)) as reading,
                closing(sqlite3.connect(copy)) as writing,
            ):
                reading.backup(writing)
        else:
            _copy_unused_files(source, target)
    except (OSError, sqlite3.Error) as error:
        cause = error.strerror if isinstance(error, OSError) else error
        raise ServiceError(
            ErrorCode.STORAGE_FAILED,
            f"Cannot copy the store in {source} ({cause}): check that its files are readable, and "
            "that the output's disk has room.",
        ) from None


def _copy_unused_files(source: Path, target: Path) -> None:
    """Copy the files of a store that no process has open.

    SQLite cannot open it there, because it would have to create the log and its index. Its
    `immutable` option would ignore the commits in a log that a crash has left.
    """

    def file_states() -> dict[str, tuple[int, int]]:
        files = (source / name for name in (DATABASE_FILE, _LOG_FILE))
        return {f.name: (f.stat().st_size, f.stat().st_mtime_ns) for f in files if f.exists()}

    before = file_states()
    for name in before:
        shutil.copyfile(source / name, target / name)
    if file_states() != before:
        raise ServiceError(
            ErrorCode.CONFLICT, f"The store in {source} changed while it was copied: try again."
        )
