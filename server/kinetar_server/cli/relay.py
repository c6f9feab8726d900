"""`kinetar relay`."""

from datetime import datetime, timedelta
from pathlib import Path
from typing import Annotated

import typer

import kinetar
from kinetar_server.cli import analysis
from kinetar_server.cli.options import Json
from kinetar_server.cli.output import print_assessment, print_failure, print_json
from kinetar_server.cli.reading import Reader
from kinetar_server.errors import ServiceError
from kinetar_server.vocabulary import DAILY_WEAR


def _speed(factor: float) -> float:
    if not factor > 0:  # Also true of NaN.
        raise typer.BadParameter("Give a number above 0.")
    return factor


def _task(name: str) -> str:
    return name if name == DAILY_WEAR else analysis.known_task(name)


def _time(text: str) -> datetime:
    try:
        if (time := datetime.fromisoformat(text)).year > 1970:
            return time
    except ValueError:
        pass
    raise typer.BadParameter("Write it as 2026-03-01T08:00, with or without an offset.")


def relay(
    reader: Reader,
    file: analysis.File,
    link: Annotated[
        str, typer.Option(envvar="KINETAR_LINK", help="The patient's link, BASE/p#TOKEN.")
    ],
    task: Annotated[
        str, typer.Option("--task", metavar="TASK", callback=_task, help="A task, or daily-wear.")
    ],
    side: analysis.SideName = None,
    placement: analysis.PlacementName = None,
    sensor: analysis.MoreSensors = None,
    speed: Annotated[float, typer.Option(callback=_speed, help="Times real time.")] = 1.0,
    recorded_at: Annotated[
        datetime | None,
        typer.Option(
            parser=_time, metavar="TIME", help="Its start, such as 2026-03-01T08:00+01:00."
        ),
    ] = None,
    cert: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Trust this certificate of the server's.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Stream a file to a server as a phone would, and print its assessment."""
    import asyncio

    from kinetar_server.relay.client import Relay
    from kinetar_server.relay.link import Link
    from kinetar_server.wear import parts

    began_at = recorded_at and (recorded_at if recorded_at.tzinfo else recorded_at.astimezone())
    try:
        address = Link.parse(link)
        usual = "wrist" if task == DAILY_WEAR else None
        recording = analysis.read_recording(reader, file, task, placement or usual, sensor)
        cut = parts.cut(recording) if usual else [parts.Part(0, recording)]
        if usual and (began_at or speed != 1):
            began_at = parts.beginning(began_at, parts.duration_s(cut))
        for part in cut:
            stream = Relay(
                address,
                part.recording,
                task,
                side=kinetar.Side(side) if side else None,
                speed=speed,
                recorded_at=began_at and began_at + timedelta(seconds=part.start_s),
                cert=cert,
                on_break=lambda cause: typer.echo(f"Resuming after a break ({cause}).", err=True),
            )
            assessment = asyncio.run(stream.run())
    except (kinetar.InputError, ServiceError) as error:
        print_failure(file, error, as_json=as_json)
        raise typer.Exit(1) from None
    if assessment:
        print_assessment(file, assessment, as_json=as_json)
    elif as_json:
        print_json({"file": file, "task": task, "parts": len(cut)})
    else:
        print(f"The wear is stored, in parts of 15 minutes: {len(cut)}.")
