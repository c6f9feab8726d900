"""`kinetar relay`."""

from pathlib import Path
from typing import Annotated

import typer

import kinetar
from kinetar_server.cli import analysis
from kinetar_server.cli.options import Json
from kinetar_server.cli.output import print_assessment, print_failure
from kinetar_server.cli.reading import Reader
from kinetar_server.errors import ServiceError


def _speed(factor: float) -> float:
    if not factor > 0:  # Also true of NaN.
        raise typer.BadParameter("Give a number above 0.")
    return factor


def relay(
    reader: Reader,
    file: analysis.File,
    link: Annotated[
        str, typer.Option(envvar="KINETAR_LINK", help="The patient's link, BASE/p#TOKEN.")
    ],
    task: analysis.TaskName,
    side: analysis.SideName = None,
    placement: analysis.PlacementName = None,
    sensor: analysis.MoreSensors = None,
    speed: Annotated[float, typer.Option(callback=_speed, help="Times real time.")] = 1.0,
    cert: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Trust this certificate of the server's.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Stream a file to a server as a phone would, and print its assessment."""
    import asyncio

    from kinetar_server.relay.client import Relay
    from kinetar_server.relay.link import Link

    try:
        stream = Relay(
            Link.parse(link),
            analysis.read_recording(reader, file, task, placement, sensor),
            task,
            side=kinetar.Side(side) if side else None,
            speed=speed,
            cert=cert,
            on_break=lambda cause: typer.echo(f"Resuming after a break ({cause}).", err=True),
        )
        assessment = asyncio.run(stream.run())
    except (kinetar.InputError, ServiceError) as error:
        print_failure(file, error, as_json=as_json)
        raise typer.Exit(1) from None
    print_assessment(file, assessment, as_json=as_json)
