"""The life cycle of study videos. A file is kept for as long as an entry refers to it."""

import asyncio
import logging
import shutil
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager
from datetime import datetime, timedelta
from pathlib import Path
from uuid import UUID, uuid4

from sqlmodel import Session, col, delete, exists, or_, select

from kinetar_server.audit.enums import Action
from kinetar_server.core.clock import now
from kinetar_server.core.concurrency import run_periodically
from kinetar_server.core.db.database import Database
from kinetar_server.core.errors import ServiceError
from kinetar_server.core.settings import Settings
from kinetar_server.studies.tables import EntryRow, VideoRow
from kinetar_server.studies.video_files import open_video_files, translate_disk_errors

_MAX_UPLOAD_DURATION = timedelta(hours=1)
_SWEEP_INTERVAL_S = 600
_SWEEP_FAILED = "Unused videos were not deleted."

# These actions may delete the study entries that name a video file.
_MAY_ORPHAN_VIDEOS = frozenset(
    {
        Action.CHANGED_STUDY,
        Action.DELETED_STUDY,
        Action.DELETED_RECORDING,
        Action.RECORDED_CONSENT,
        Action.ERASED_PATIENT,
    }
)

log = logging.getLogger(__name__)


class VideoStore:
    """Adds video files, and deletes those that no study entry refers to.

    Args:
        settings: The server's settings, which say where videos are stored.
        database: The store that holds the entries and the list of video files.

    Attributes:
        files: The video files.
    """

    def __init__(self, settings: Settings, database: Database) -> None:
        self.files, self._database = open_video_files(settings), database
        self._scratch_root = settings.data / "incoming"
        # A crash may have left a video there that is not anonymised.
        shutil.rmtree(self._scratch_root, ignore_errors=True)

    @asynccontextmanager
    async def scratch_folder(self) -> AsyncIterator[Path]:
        """Yield a private temporary folder on this node, and then delete it with its files."""
        folder = self._scratch_root / uuid4().hex
        try:
            with translate_disk_errors():
                folder.mkdir(mode=0o700, parents=True)
                yield folder
        finally:
            await asyncio.to_thread(shutil.rmtree, folder, ignore_errors=True)

    async def add(self, file: Path, attach: Callable[[UUID], Awaitable[None]]) -> None:
        """Store a video under a new name.

        Args:
            file: The video, in a scratch folder.
            attach: Takes the name, and commits it to a study entry. It is called once the file is
                stored. If it fails, the file is deleted again.
        """
        name = uuid4()
        await self._database.write(_register, name, now())
        try:
            await self.files.put(name, file)
            await attach(name)
        finally:
            await self._database.write(_register, name, None)
            await self.sweep()

    async def sweep(self) -> None:
        """Delete the video files that no entry refers to.

        A failure is only logged and left to the next sweep, because the change that made the file
        unused is already committed.
        """
        try:
            for name in await self._database.read(_unused_videos):
                await self.files.delete(name)
                await self._database.write(_unregister, name)
        except ServiceError as error:
            log.error("%s %s", _SWEEP_FAILED, error)

    async def after_commit(self, action: Action) -> None:
        """Delete unused files at once if the committed `action` may have left some."""
        if action in _MAY_ORPHAN_VIDEOS:
            await self.sweep()

    async def sweep_forever(self) -> None:
        """Sweep periodically, to delete the files that a crash or a storage failure has left."""
        await run_periodically(self.sweep, _SWEEP_INTERVAL_S, on_failure=_SWEEP_FAILED)


def _register(session: Session, name: UUID, arriving_since: datetime | None) -> None:
    session.merge(VideoRow(name=name, arriving_since=arriving_since))


def _unused_videos(session: Session) -> list[UUID]:
    since = col(VideoRow.arriving_since)
    upload_is_over = or_(since.is_(None), since < now() - _MAX_UPLOAD_DURATION)
    is_referenced = exists().where(col(EntryRow.video) == VideoRow.name)
    return list(session.exec(select(VideoRow.name).where(upload_is_over, ~is_referenced)))


def _unregister(session: Session, name: UUID) -> None:
    session.exec(delete(VideoRow).where(col(VideoRow.name) == name))
