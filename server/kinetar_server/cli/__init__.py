"""The `kinetar` command. This module lists the commands, so read it first.

Each command imports what it needs when it runs, so that `--help` is instant.
"""

import sys
from typing import Annotated

import typer

from kinetar.errors import InputError
from kinetar_server import __version__
from kinetar_server.cli import (
    accounts,
    agreement,
    analysis,
    export,
    files,
    gateway,
    learning,
    maintenance,
    relay,
    server,
    wear,
)
from kinetar_server.cli.output import describe_error
from kinetar_server.cli.reading import with_reader
from kinetar_server.core.errors import ServiceError
from kinetar_server.core.garbage_collection import tune_garbage_collector

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
app.command()(server.demo)
app.command()(server.serve)
app.command()(server.worker)
for command in (
    files.inspect,
    files.convert,
    analysis.analyze,
    analysis.orient,
    analysis.animate,
    wear.fluctuation,
    relay.relay,
):
    app.command()(with_reader(command))
app.command()(gateway.gateway)
app.command()(agreement.agreement)
app.command()(export.export)
app.command()(learning.with_training_options(learning.evaluate))
app.command()(learning.with_training_options(learning.train))
app.command()(learning.predict)
app.command()(maintenance.backup)
app.command()(maintenance.restore)
app.command()(maintenance.reanalyze)
app.add_typer(accounts.user, name="user")
app.add_typer(accounts.patient, name="patient")


def _show_version(requested: bool) -> None:
    if requested:
        print(f"kinetar {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Telemonitoring for Parkinson's disease. Research software, not a medical device."""


def main() -> None:
    """Run the command line. An expected failure ends it with one line and exit status 1."""
    tune_garbage_collector()
    try:
        app(prog_name="kinetar")
    except (InputError, ServiceError, MemoryError) as error:
        sys.exit(describe_error(error))
