"""The data directory, which is private to its owner and used by one server at a time."""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import AbstractContextManager, closing, contextmanager
from pathlib import Path

from kinetar_server.core.errors import ErrorCode, ServiceError


def ensure_private_file(directory: Path, name: str) -> Path:
    """Return the path of a file, creating it and its directory for the owner only if missing.

    SQLite gives its `-wal` and `-shm` files the permissions of the database file, so creating that
    file here protects them too.

    Args:
        directory: The directory that holds the file.
        name: The file's name.

    Raises:
        ServiceError: With `storage-failed`, if the directory or the file cannot be created.
    """
    path = directory / name
    try:
        directory.mkdir(mode=0o700, parents=True, exist_ok=True)
        # Closing any handle to a file drops this process's locks on it, so do not reopen one.
        if not path.exists():
            os.close(os.open(path, os.O_CREAT | os.O_WRONLY, 0o600))
    except OSError as error:
        raise ServiceError(
            ErrorCode.STORAGE_FAILED,
            f"Cannot keep data in {directory} ({error.strerror}): give a writable directory.",
        ) from None
    return path


def sync_folder(folder: Path) -> None:
    """Flush the entries of `folder` to disk, so that a new or renamed file survives a crash."""
    if os.name == "posix":
        handle = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)


@contextmanager
def exclusive_lock(directory: Path, name: str, conflict: str) -> Iterator[None]:
    """Hold an exclusive lock on a file for the duration of the block.

    SQLite's file lock is used because it is portable and is released however the process ends.

    Args:
        directory: The directory that holds the file.
        name: The file's name.
        conflict: The error message if another process holds the lock.

    Raises:
        ServiceError: With `conflict`, if another process holds the lock.
    """
    with closing(sqlite3.connect(ensure_private_file(directory, name), timeout=0)) as lock:
        try:
            lock.execute("PRAGMA journal_mode = OFF")
            lock.execute("BEGIN EXCLUSIVE")
        except sqlite3.OperationalError:
            raise ServiceError(ErrorCode.CONFLICT, conflict) from None
        yield


def lock_data_directory(directory: Path) -> AbstractContextManager[None]:
    """Hold an exclusive lock on the data directory `directory` for the duration of the block.

    A second server would not be notified of the first one's streams, and would delete its temporary
    files.

    Raises:
        ServiceError: With `conflict`, if another process holds the lock.
    """
    conflict = f"Another server is using {directory}: stop it, or give another directory."
    return exclusive_lock(directory, "server.lock", conflict)
