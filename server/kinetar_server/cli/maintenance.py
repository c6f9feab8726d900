"""`kinetar backup`, `kinetar restore` and `kinetar reanalyze`."""

import json
import os
from contextlib import closing
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from kinetar.errors import InputError
from kinetar_server.audit.enums import Action, Channel
from kinetar_server.cli.options import Data, PatientFilter, RecordingFilter, Rules, TaskFilter
from kinetar_server.recordings.enums import RecordingState

if TYPE_CHECKING:
    from kinetar_server.backups.manifest import Manifest
    from kinetar_server.recordings.reanalysis import ReanalysisOutcome


def backup(
    output: Annotated[Path, typer.Option("--output", "-o", help="A new file, such as monday.zip.")],
    data: Data = None,
) -> None:
    """Copy the whole store and its videos into one file. The server may keep running."""
    import asyncio

    from kinetar_server.app.store import open_existing_store
    from kinetar_server.audit import queries as audit
    from kinetar_server.backups.saving import has_read_only_store, save
    from kinetar_server.core.settings import load_settings

    if os.path.lexists(output):  # Unlike `Path.exists`, it accepts a folder that cannot be entered.
        raise InputError(f"{output} exists already: give a new name.")
    settings = load_settings(data=data)
    _print_manifest(f"Saved to {output}", asyncio.run(save(settings, output)))
    if has_read_only_store(settings):
        typer.echo(f"{settings.data} is read-only, so its audit log lacks this backup.", err=True)
        return
    # The audit entry is written last, so that a store on a full disk can still be backed up.
    with closing(open_existing_store(settings)) as database:
        database.write_blocking(audit.add, audit.NewEntry(Action.BACKED_UP, Channel.COMMAND_LINE))


def restore(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A file from `kinetar backup`.")],
    data: Data = None,
    erasures: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="PATH",
            help="An erasures.json, the old data directory or a newer backup. Repeatable.",
        ),
    ] = None,
    skip_erasures: Annotated[
        bool, typer.Option("--skip-erasures", help="Also restore what has been erased since.")
    ] = False,
) -> None:
    """Fill a new data directory, or an empty PostgreSQL database, from a backup.

    Later erasures and withdrawals of consent are made again, if a record of them is found.
    """
    import asyncio

    from kinetar_server.app.erasures import describe
    from kinetar_server.backups import restoring
    from kinetar_server.core.settings import load_settings

    if erasures and skip_erasures:
        raise InputError("--erasures and --skip-erasures contradict each other: give one.")
    settings = load_settings(data=data)
    restored = asyncio.run(
        restoring.restore(file, settings, erasures or (), repeats_erasures=not skip_erasures)
    )
    manifest = restored.contents
    _print_manifest(f"Restored as of {manifest.made_at:%Y-%m-%d %H:%M} UTC", manifest)
    for path in restored.records:
        typer.echo(f"Read the record of erasures in {path}.")
    if restored.records:
        typer.echo(f"Erased or withdrawn again: {describe(restored.repeated)}.")
    if all(path.suffix == ".zip" for path in restored.records):
        typer.echo(
            "The server's own erasures.json was not read, so whatever was erased or withdrawn "
            "after the newest backup here is back. If you have that file, "
            "restore again with --erasures.",
            err=True,
        )
    typer.echo("Links, tokens and accounts that were revoked since then must be revoked again.")


def _print_manifest(heading: str, manifest: "Manifest") -> None:
    counts = f"patients {manifest.patients:,}, recordings {manifest.recordings:,}"
    typer.echo(f"{heading}: {counts}, videos {len(manifest.videos):,}.")
    if missing := len(manifest.missing_videos):
        typer.echo(f"Videos that the backup did not find: {missing}. See KINETAR_VIDEOS.", err=True)


def reanalyze(
    patient: PatientFilter = None,
    task: TaskFilter = None,
    recording: RecordingFilter = None,
    failed: Annotated[
        bool, typer.Option("--failed", help="Only recordings whose analysis failed.")
    ] = False,
    outdated: Annotated[
        bool, typer.Option("--outdated", help="Only results from another method version.")
    ] = False,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Show what would change, and change nothing.")
    ] = False,
    rules: Rules = None,
    data: Data = None,
    as_json: Annotated[
        bool, typer.Option("--json", help="Print one JSON object per recording.")
    ] = False,
) -> None:
    """Recompute stored recordings with the current methods, rules and scorers. Ratings are kept."""
    import asyncio

    from sqlmodel import col

    from kinetar_server.app.hooks import RECORDING_HOOKS
    from kinetar_server.app.kinds import RECORDING_KINDS
    from kinetar_server.app.store import open_existing_store
    from kinetar_server.app.workers import new_worker
    from kinetar_server.audit import queries as audit
    from kinetar_server.core.bus import Bus
    from kinetar_server.core.settings import load_settings
    from kinetar_server.patients import queries as patients
    from kinetar_server.recordings import jobs, queries
    from kinetar_server.recordings.job_runner import JobRunner
    from kinetar_server.recordings.reanalysis import recompute
    from kinetar_server.recordings.tables import RecordingRow

    if task is not None:
        RECORDING_KINDS.check_task(task)
    settings = load_settings(data=data, rules=rules)
    thresholds = settings.load_rules()

    async def run() -> list["ReanalysisOutcome"]:
        done = []
        async with new_worker(settings.analysis_timeout_s) as worker:
            runner = JobRunner(
                database, worker, Bus(), RECORDING_KINDS, RECORDING_HOOKS, thresholds
            )
            async for each in recompute(database, runner, ids, store_results=not dry_run):
                done.append(each)
                _print_recomputed(each, as_json=as_json)
        return done

    with closing(open_existing_store(settings)) as database:
        patient_id = (
            None if patient is None else database.read_blocking(patients.require, patient).id
        )
        filters = {
            col(RecordingRow.patient_id): patient_id,
            col(RecordingRow.task): task,
            col(RecordingRow.uuid): recording,
            col(RecordingRow.state): RecordingState.FAILED if failed else None,
        }
        conditions = [column == value for column, value in filters.items() if value is not None]
        if outdated:
            conditions.append(queries.is_outdated(RECORDING_KINDS))
        ids = database.read_blocking(jobs.finished_ids, *conditions)
        if recording and not ids:
            raise InputError(f"No finished recording {recording} matches: check the id.")
        if ids and not dry_run:
            entry = audit.NewEntry(Action.REANALYSED, Channel.COMMAND_LINE, patient_id=patient_id)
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


def _print_recomputed(result: "ReanalysisOutcome", *, as_json: bool) -> None:
    if as_json:
        typer.echo(json.dumps(asdict(result), default=str))
    elif result.error:
        typer.echo(f"{result.recording} {result.task}: {result.error}")
    elif result.score != result.score_before:
        before, after = (
            "no score" if n is None else n for n in (result.score_before, result.score)
        )
        typer.echo(f"{result.recording} {result.task}: {before} -> {after}")
