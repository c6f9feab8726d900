"""`kinetar export`. It opens the store directly, even while a server runs."""

import shutil
from collections.abc import AsyncIterator
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Annotated
from uuid import UUID, uuid4

import typer

from kinetar.errors import InputError
from kinetar_server.audit.enums import Action, Channel
from kinetar_server.cli.options import Data, PatientFilter, RecordingFilter, TaskFilter
from kinetar_server.exports.enums import ExportFormat

if TYPE_CHECKING:
    from kinetar_server.core.archive import ArchiveFile


def export(
    output: Annotated[
        Path, typer.Option("--output", "-o", help="A new folder, or a new file ending in .zip.")
    ],
    format: Annotated[
        ExportFormat, typer.Option(help="Tables, Motion-BIDS, FHIR R4, or each recording's replay.")
    ] = ExportFormat.CSV,
    study: Annotated[
        UUID | None,
        typer.Option(metavar="ID", help="Only this study, by the id in its page's URL."),
    ] = None,
    patient: PatientFilter = None,
    task: TaskFilter = None,
    recording: RecordingFilter = None,
    data: Data = None,
) -> None:
    """Export the recordings of patients who consent to research, under pseudonyms."""
    import asyncio

    from kinetar_server.app.kinds import RECORDING_KINDS
    from kinetar_server.app.store import open_existing_store
    from kinetar_server.app.workers import new_worker
    from kinetar_server.audit import queries as audit
    from kinetar_server.core.settings import load_settings
    from kinetar_server.exports import research
    from kinetar_server.exports.schemas import ExportQuery
    from kinetar_server.patients import queries as patients

    if output.exists() and not (output.is_dir() and not any(output.iterdir())):
        raise InputError(f"{output} exists already: give a new name.")
    settings = load_settings(data=data)
    with closing(open_existing_store(settings)) as database:
        patient_row = database.write_blocking(patients.require, patient) if patient else None
        query = ExportQuery(
            format=format,
            study=study,
            patient=patient_row.code if patient_row else None,
            task=task and task[:64],
            recording=recording,
        )
        entry = audit.NewEntry(Action.EXPORTED_RESEARCH_DATA, Channel.COMMAND_LINE)
        entry.patient_id, entry.recording = patient_row.id if patient_row else None, recording
        entry.detail = research.describe_query(query)
        database.write_blocking(audit.add, entry)

        async def run() -> list[str]:
            async with new_worker(settings.video_timeout_s) as worker:
                return await _save(
                    research.files(database, worker, query, None, RECORDING_KINDS), output
                )

        names = asyncio.run(run())
    typer.echo(f"Files written to {output}: {len(names)}")
    if left_out := next((name for name in names if name.endswith("left-out.txt")), None):
        typer.echo(f"Some recordings were left out: see {left_out} there.", err=True)


async def _save(files: AsyncIterator["ArchiveFile"], output: Path) -> list[str]:
    """Write `files` to the folder or zip `output`, and return their names.

    They are written under a temporary name first, so that a partial export is never mistaken for a
    complete one.
    """
    from kinetar_server.core.archive import stream_zip

    names: list[str] = []

    async def files_noting_names() -> AsyncIterator["ArchiveFile"]:
        async for name, content in files:
            names.append(name)
            yield name, content

    temporary = output.absolute().with_name(f".kinetar-export-{uuid4().hex}")
    zip_path = temporary / "zip"
    try:
        temporary.mkdir(mode=0o700)
        if output.suffix.lower() == ".zip":
            with zip_path.open("wb") as archive:
                async for chunk in stream_zip(files_noting_names()):
                    archive.write(chunk)
            zip_path.replace(output)
        else:
            async for name, content in files_noting_names():
                (temporary / name).parent.mkdir(parents=True, exist_ok=True)
                (temporary / name).write_bytes(content)
            temporary.replace(output)
    except OSError as error:
        raise InputError(f"{output}: {error.strerror}: give a path that can be written.") from None
    finally:
        shutil.rmtree(temporary, ignore_errors=True)
    return names
