"""`kinetar relay`, which streams a file to a server."""

from dataclasses import replace
from datetime import datetime, timedelta
from typing import Annotated

import typer

import kinetar
from kinetar_server.cli import analysis
from kinetar_server.cli.options import Json, PatientLink, TrustedCert
from kinetar_server.cli.output import print_assessment, print_failure, print_json, print_warnings
from kinetar_server.cli.reading import Reader
from kinetar_server.core.errors import ServiceError

INTERRUPTED_STATUS = 130  # Shells report Ctrl-C with this status.


def _check_speed(factor: float) -> float:
    if not factor > 0:  # Written this way so that NaN is rejected too.
        raise typer.BadParameter("Give a number above 0.")
    return factor


def check_task(name: str) -> str:
    """Return `name`, which must be that of a task or of another kind of recording."""
    from kinetar_server.app.kinds import RECORDING_KINDS

    try:
        RECORDING_KINDS.check_task(name)
    except kinetar.InputError as error:
        raise typer.BadParameter(str(error)) from None
    return name


def _parse_time(text: str) -> datetime:
    try:
        if (time := datetime.fromisoformat(text)).year > 1970:
            return time
    except ValueError:
        pass
    raise typer.BadParameter("Write it as 2026-03-01T08:00, with or without an offset.")


def relay(
    reader: Reader,
    file: analysis.File,
    link: PatientLink,
    task: Annotated[
        str,
        typer.Option("--task", metavar="TASK", callback=check_task, help="A task, or daily-wear."),
    ],
    side: analysis.SideName = None,
    placement: analysis.PlacementName = None,
    sensor: analysis.ExtraSensors = None,
    height_m: analysis.Height = None,
    support: analysis.SupportName = None,
    speed: Annotated[
        float, typer.Option(callback=_check_speed, help="The speed, as a multiple of real time.")
    ] = 1.0,
    recorded_at: Annotated[
        datetime | None,
        typer.Option(
            parser=_parse_time,
            metavar="TIME",
            help="When the recording began, such as 2026-03-01T08:00+01:00.",
        ),
    ] = None,
    cert: TrustedCert = None,
    as_json: Json = False,
) -> None:
    """Stream a file to a server as a phone would, and print its assessment."""
    import asyncio

    from kinetar.signals.quality import caveat_notices
    from kinetar_server.app.kinds import RECORDING_KINDS
    from kinetar_server.core.clock import is_clock_reset, is_future
    from kinetar_server.recordings.kinds import held_sensors
    from kinetar_server.relay.client import Relay
    from kinetar_server.relay.link import Link

    began_at = recorded_at and (recorded_at if recorded_at.tzinfo else recorded_at.astimezone())
    stream = None
    try:
        address = Link.parse(link)
        kind = RECORDING_KINDS.of(task)
        placement = placement or kind.usual_placement(task)
        recording = analysis.read_recording(reader, file, task, placement, sensor)
        parts = list(kind.split(held_sensors(recording)))
        if not kind.is_scored:  # An assessment has these warnings itself.
            sensors = (each for part in parts for each in part.recording.sensors.values())
            print_warnings(dict.fromkeys(n for each in sensors for n in caveat_notices(each)))
        if began_at or speed != 1:
            began_at = kind.start_time(began_at, parts[-1].end_s)
        if began_at and (is_future(began_at) or is_clock_reset(began_at)):
            typer.echo(
                "The server replaces a stream's date by the time of arrival if it is in the future "
                "or before 2013. To keep an earlier date, upload the file.",
                err=True,
            )
        for part in parts:
            part_at = began_at and began_at + timedelta(seconds=part.start_s)
            if part_at and not (recorded_at and recorded_at.tzinfo):
                part_at = part_at.astimezone()  # Summer time may start or end between two parts.
            stream = Relay(
                address,
                replace(
                    part.recording,
                    height_m=height_m,
                    support=kinetar.Support(support) if support else None,
                ),
                task,
                kind=kind,
                side=kinetar.Side(side) if side else None,
                speed=speed,
                recorded_at=part_at,
                cert=cert,
                on_disconnect=lambda cause: typer.echo(
                    f"Resuming after a break ({cause}).", err=True
                ),
            )
            assessment = asyncio.run(stream.run())
    except (kinetar.InputError, ServiceError, MemoryError) as error:
        print_failure(file, error, as_json=as_json)
        raise typer.Exit(1) from None
    except KeyboardInterrupt:
        outcome = "Nothing was sent."
        if stream and stream.has_begun:
            outcome = "The server keeps what it has received, and will mark it as broken off."
        typer.echo(f"Interrupted. {outcome}", err=True)
        raise typer.Exit(INTERRUPTED_STATUS) from None
    if assessment:
        print_assessment(file, assessment, as_json=as_json)
    elif as_json:
        print_json({"file": file, "task": task, "parts": len(parts)})
    else:
        length = f" of {kind.max_part_s // 60} minutes" if kind.max_part_s else ""
        print(f"The {kind.name} is stored, in parts{length}: {len(parts)}.")
