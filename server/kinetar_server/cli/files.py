"""`kinetar inspect` and `convert`, which read sensor files without analysing them."""

from typing import Annotated

import typer

import kinetar
from kinetar.progress import sub_progress
from kinetar_server.cli.analysis import File, Output
from kinetar_server.cli.output import print_failure, print_summary, print_warnings, progress_bar
from kinetar_server.cli.reading import Reader


def inspect(
    reader: Reader,
    files: Annotated[
        list[str], typer.Argument(metavar="PATH...", help="The recordings, one for each PATH.")
    ],
    as_json: Annotated[
        bool, typer.Option("--json", help="Print one JSON object per path.")
    ] = False,
) -> None:
    """Say what a file, folder or archive holds, and what had to be assumed to read it."""
    from kinetar.readers.summary import summarise

    reader.require_single(files)
    failed = False
    for file in files:
        try:
            with progress_bar() as progress:
                export = reader.open_all(file, sub_progress(progress, 0, 0.6))
                summary = summarise(export, sub_progress(progress, 0.6, 1))
            print_summary(file, summary, as_json=as_json)
        except (kinetar.InputError, MemoryError) as error:
            print_failure(file, error, as_json=as_json)
            failed = True
    if failed:
        raise typer.Exit(1)


def convert(reader: Reader, file: File, output: Output) -> None:
    """Convert one sensor of FILE to the plain format, as OUT.csv or OUT.csv.gz.

    Nothing else in FILE is copied.
    """
    from kinetar.exports import write_plain
    from kinetar.signals.quality import caveat_notices, clock_jump_notices

    reader.refuse_overwrite(output, [file])
    with progress_bar() as progress:
        sensor = reader.open_one(file, sub_progress(progress, 0, 0.2), is_additional=False)
        # Going through the parts first finds every error before anything is written.
        caveats, jumps = [], []
        for part in sensor.parts(sub_progress(progress, 0.2, 0.25)):
            caveats += caveat_notices(part)
            jumps += clock_jump_notices(part)
        write_plain(sensor, output, sub_progress(progress, 0.25, 1))
    print_warnings([*dict.fromkeys(caveats), *jumps[:1]])
