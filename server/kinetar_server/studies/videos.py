"""Studies' videos. A file stays for as long as an entry names it."""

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

_LONGEST_ARRIVAL = timedelta(hours=1)
_SWEEP_S = 600
_NOT_SWEPT = "Unused videos were not deleted."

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
    def __init__(self, settings: Settings, database: Database) -> None:
        self.files, self._database = open_video_files(settings), database
        self._desks = settings.data / "incoming"
        shutil.rmtree(self._desks, ignore_errors=True)  # A crash may have left a face there.

    @asynccontextmanager
    async def scratch_folder(self) -> AsyncIterator[Path]:
        """A private folder on this node, which is deleted with all that is left in it."""
        folder = self._desks / uuid4().hex
        try:
            with translate_disk_errors():
                folder.mkdir(mode=0o700, parents=True)
                yield folder
        finally:
            await asyncio.to_thread(shutil.rmtree, folder, ignore_errors=True)

    async def add(self, file: Path, name_it: Callable[[UUID], Awaitable[None]]) -> None:
        """Takes a file from a desk. It is stored before `name_it` stores its name."""
        name = uuid4()
        await self._database.write(_note, name, now())
        try:
            await self.files.put(name, file)
            await name_it(name)
        finally:
            await self._database.write(_note, name, None)
            await self.sweep()

    async def sweep(self) -> None:
        """A failure waits for the next sweep: what made the file unwanted has been done."""
        try:
            for name in await self._database.read(_unwanted):
                await self.files.delete(name)
                await self._database.write(_forget, name)
        except ServiceError as error:
            log.error("%s %s", _NOT_SWEPT, error)

    async def after_commit(self, action: Action) -> None:
        """Delete unused files at once if the committed `action` may have left some."""
        if action in _MAY_ORPHAN_VIDEOS:
            await self.sweep()

    async def sweep_forever(self) -> None:
        """Catches what a crash or a failing store has left."""
        await run_periodically(self.sweep, _SWEEP_S, on_failure=_NOT_SWEPT)


def _note(session: Session, name: UUID, arriving_since: datetime | None) -> None:
    session.merge(VideoRow(name=name, arriving_since=arriving_since))


def _unwanted(session: Session) -> list[UUID]:
    since = col(VideoRow.arriving_since)
    has_arrived = or_(since.is_(None), since < now() - _LONGEST_ARRIVAL)
    is_named = exists().where(col(EntryRow.video) == VideoRow.name)
    return list(session.exec(select(VideoRow.name).where(has_arrived, ~is_named)))


def _forget(session: Session, name: UUID) -> None:
    session.exec(delete(VideoRow).where(col(VideoRow.name) == name))
