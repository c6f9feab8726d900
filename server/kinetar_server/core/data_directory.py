"""The data directory: private to its owner, and served by one process at a time."""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from kinetar_server.core.errors import ErrorCode, ServiceError


def private_file(directory: Path, name: str) -> Path:
    """Makes both if they are missing. SQLite gives its side files the mode of the main one."""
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
    """A new name is durable only once its folder is."""
    if os.name == "posix":
        handle = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)


@contextmanager
def lock_data_directory(directory: Path) -> Iterator[None]:
    """A second server would not hear of the first one's streams, and would clear its desk.

    SQLite's lock is used since it is portable and ends with the process, however that dies.
    """
    with closing(sqlite3.connect(private_file(directory, "server.lock"), timeout=0)) as lock:
        try:
            lock.execute("PRAGMA journal_mode = OFF")
            lock.execute("BEGIN EXCLUSIVE")
        except sqlite3.OperationalError:
            raise ServiceError(
                ErrorCode.CONFLICT,
                f"Another server is using {directory}: stop it, or give another directory.",
            ) from None
        yield
