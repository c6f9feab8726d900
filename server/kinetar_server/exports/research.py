"""The pseudonymised research export in any format, shared by the API and the command line."""

import asyncio
from collections.abc import AsyncIterator, Callable, Sequence
from functools import partial
from typing import TypeVar

from sqlmodel import Session

from kinetar_server.accounts.access import UserCaller
from kinetar_server.core.archive import ArchiveFile
from kinetar_server.core.db.database import Database
from kinetar_server.core.errors import ErrorCode, ServiceError
from kinetar_server.core.workers.worker import Worker
from kinetar_server.exports import bids, fhir, tidy, work
from kinetar_server.exports.enums import ExportFormat
from kinetar_server.exports.schemas import ExportQuery
from kinetar_server.exports.selection import ExportedRecording, Selection, select_recordings
from kinetar_server.recordings.kinds import RecordingKinds
from kinetar_server.recordings.samples import load_recording
from kinetar_server.recordings.work import StoredRecording
from kinetar_server.studies import design, views
from kinetar_server.studies.schemas import Study

T = TypeVar("T")


def describe_query(query: ExportQuery) -> str:
    """Return a short description of `query` for the audit log."""
    return f"{query.format} of study {query.study}" if query.study else query.format


async def files(
    database: Database,
    worker: Worker,
    query: ExportQuery,
    user: UserCaller | None,
    kinds: RecordingKinds,
) -> AsyncIterator[ArchiveFile]:
    """Yield the name and content of each file in a research export.

    A recording that cannot be converted is left out, and listed in `left-out.txt`.

    Args:
        database: The store.
        worker: The process in which to convert samples.
        query: The format, and which recordings to export.
        user: Who asked, which limits the studies they may export. None on the command line.
        kinds: The recording kinds, against which the query's task is checked.

    Raises:
        InputError: If the task is unknown.
        ServiceError: If the study is not found, or no recording matches.
    """
    items, study = await database.read(_select, query, user, kinds)
    left_out: list[str] = []

    async def convert_each(
        convert: Callable[[StoredRecording], T],
    ) -> AsyncIterator[tuple[ExportedRecording, T]]:
        for item in items:
            try:
                yield (
                    item,
                    await worker.call(convert, await database.read(load_recording, item.row)),
                )
            except ServiceError as error:
                if error.code is not ErrorCode.UNUSABLE_INPUT:
                    raise
                left_out.append(f"{item.name}: {error.message}\n")

    if query.format is ExportFormat.CSV:
        for file in await asyncio.to_thread(list, tidy.tables(items)):
            yield file
        if study:
            yield tidy.questionnaire(study)
    elif query.format is ExportFormat.FHIR:
        yield await asyncio.to_thread(fhir.bundle, items)
    elif query.format is ExportFormat.BIDS:
        dataset = bids.Dataset()
        async for item, sensor_files in convert_each(bids.sensor_files):
            for file in dataset.add_recording(item, sensor_files):
                yield file
        for file in dataset.index_files():
            yield file
    else:
        async for item, content in convert_each(partial(work.replay_file, extension=query.format)):
            yield f"{item.name}{'-simulated' * item.simulated}.{query.format}", content
    if left_out:
        # BIDS allows arbitrary files in code/, but not at the top level.
        folder = "code/" if query.format is ExportFormat.BIDS else ""
        yield f"{folder}left-out.txt", "".join(left_out).encode()


def _select(
    session: Session, query: ExportQuery, user: UserCaller | None, kinds: RecordingKinds
) -> tuple[Sequence[ExportedRecording], Study | None]:
    study = design.find(session, query.study, design.visible_to(user)) if query.study else None
    if query.task is not None:
        kinds.check_task(query.task)
    selection = Selection(
        study=study, patient=query.patient, task=query.task, recording=query.recording
    )
    if items := select_recordings(session, selection):
        return items, views.detail(session, study.id) if study else None
    raise ServiceError(
        ErrorCode.NOT_FOUND,
        "There is nothing to export: no such recording is of a patient who consents to research.",
    )
