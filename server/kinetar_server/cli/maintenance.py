"""`kinetar backup`, `kinetar restore` and `kinetar reanalyze`."""

import json
from contextlib import closing
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from kinetar.errors import InputError
from kinetar_server.audit.enums import Action, Channel
from kinetar_server.cli.options import Data, OnePatient, OneRecording, OneTask, Rules
from kinetar_server.recordings.enums import RecordingState

if TYPE_CHECKING:
    from kinetar_server.backups.manifest import Manifest
    from kinetar_server.recordings.reanalysis import Recomputed


def backup(
    output: Annotated[Path, typer.Option("--output", "-o", help="A new file, such as monday.zip.")],
    data: Data = None,
) -> None:
    """Copy the whole store and its videos into one file, also while the server runs."""
    import asyncio

    from kinetar_server.app.store import open_existing
    from kinetar_server.audit import queries as audit
    from kinetar_server.backups.saving import save
    from kinetar_server.core.settings import load_settings
    from kinetar_server.studies.video_files import open_video_files

    if output.exists():
        raise InputError(f"{output} exists already: give a new name.")
    settings = load_settings(data=data)
    with closing(open_existing(settings)) as database:
        contents = asyncio.run(save(database, open_video_files(settings), output))
        _report(f"Saved to {output}", contents)
        # Afterwards, so that a store on a full disk can still be saved.
        database.write_blocking(audit.add, audit.NewEntry(Action.BACKED_UP, Channel.COMMAND_LINE))


def restore(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="What `kinetar backup` made.")],
    data: Data = None,
) -> None:
    """Fill a new data directory, or an empty PostgreSQL database, from a backup."""
    import asyncio

    from kinetar_server.backups import restoring
    from kinetar_server.core.settings import load_settings

    contents = asyncio.run(restoring.restore(file, load_settings(data=data)))
    _report(f"Restored as of {contents.made_at:%Y-%m-%d %H:%M} UTC", contents)
    typer.echo("Erasures, revocations and withdrawals of consent since then must be made again.")


def _report(done: str, contents: "Manifest") -> None:
    counts = f"patients {contents.patients:,}, recordings {contents.recordings:,}"
    typer.echo(f"{done}: {counts}, videos {len(contents.videos):,}.")
    if missing := len(contents.missing_videos):
        typer.echo(f"Videos that the backup did not find: {missing}. See KINETAR_VIDEOS.", err=True)


def reanalyze(
    patient: OnePatient = None,
    task: OneTask = None,
    recording: OneRecording = None,
    failed: Annotated[bool, typer.Option("--failed", help="Only parked recordings.")] = False,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Show what would change, and change nothing.")
    ] = False,
    rules: Rules = None,
    data: Data = None,
    as_json: Annotated[
        bool, typer.Option("--json", help="Print one JSON object per recording.")
    ] = False,
) -> None:
    """Recompute stored recordings with today's methods, rules and scorers. Ratings stay."""
    import asyncio

    from sqlmodel import col

    from kinetar_server.app.hooks import RECORDING_HOOKS
    from kinetar_server.app.kinds import RECORDING_KINDS
    from kinetar_server.app.store import open_existing
    from kinetar_server.app.workers import new_worker
    from kinetar_server.audit import queries as audit
    from kinetar_server.core.bus import Bus
    from kinetar_server.core.settings import load_settings
    from kinetar_server.patients import queries as patients
    from kinetar_server.recordings import jobs
    from kinetar_server.recordings.job_runner import JobRunner
    from kinetar_server.recordings.reanalysis import recompute
    from kinetar_server.recordings.tables import RecordingRow

    if task is not None:
        RECORDING_KINDS.check_task(task)
    settings = load_settings(data=data, rules=rules)
    thresholds = settings.load_rules()

    async def run() -> list["Recomputed"]:
        done = []
        async with new_worker(settings.analysis_timeout_s) as worker:
            runner = JobRunner(
                database, worker, Bus(), RECORDING_KINDS, RECORDING_HOOKS, thresholds
            )
            async for each in recompute(database, runner, ids, keep=not dry_run):
                done.append(each)
                _show(each, as_json=as_json)
        return done

    with closing(open_existing(settings)) as database:
        known = None if patient is None else database.read_blocking(patients.require, patient).id
        wanted = {
            col(RecordingRow.patient_id): known,
            col(RecordingRow.task): task,
            col(RecordingRow.uuid): recording,
            col(RecordingRow.state): RecordingState.FAILED if failed else None,
        }
        conditions = [column == value for column, value in wanted.items() if value is not None]
        ids = database.read_blocking(jobs.finished_ids, *conditions)
        if recording and not ids:
            raise InputError(f"No finished recording {recording} matches: check the id.")
        if ids and not dry_run:
            entry = audit.NewEntry(Action.REANALYSED, Channel.COMMAND_LINE, patient_id=known)
            entry.recording, entry.detail = recording, f"Recordings: {len(ids)}"
            database.write_blocking(audit.add, entry)
        done = asyncio.run(run())
    changed = sum(each.score != each.score_before for each in done)
    failures = sum(each.error is not None for each in done)
    if not as_json:
        typer.echo(f"Recomputed: {len(done) - failures}. With another score: {changed}.")
        typer.echo("Nothing was stored.\n" if dry_run else "", nl=False)
    if failures:
        raise InputError(f"Failed, and left as they were: {failures}.")


def _show(each: "Recomputed", *, as_json: bool) -> None:
    if as_json:
        typer.echo(json.dumps(asdict(each), default=str))
    elif each.error:
        typer.echo(f"{each.recording} {each.task}: {each.error}")
    elif each.score != each.score_before:
        before, after = ("no score" if n is None else n for n in (each.score_before, each.score))
        typer.echo(f"{each.recording} {each.task}: {before} -> {after}")
