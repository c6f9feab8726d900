"""`kinetar gateway`, which records body-worn Bluetooth sensors from a computer."""

import signal
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import kinetar
from kinetar_server.cli import analysis
from kinetar_server.cli.options import Json, PatientLink, TrustedCert
from kinetar_server.cli.output import print_assessment, print_failure, print_json
from kinetar_server.cli.relay import INTERRUPTED_STATUS, check_task
from kinetar_server.wear.enums import DAILY_WEAR

if TYPE_CHECKING:
    from kinetar_server.gateway.run import Gateway, Request
    from kinetar_server.gateway.uploader import Delivery

_MAX_TASK_S = 590  # This leaves a margin to the longest task that the server analyses.


def gateway(
    link: PatientLink,
    task: Annotated[
        str | None,
        typer.Option(
            "--task",
            metavar="TASK",
            callback=lambda name: None if name is None else check_task(name),
            help="A task, or daily-wear.",
            show_default="the plan's steps, as one visit",
        ),
    ] = None,
    side: Annotated[
        str | None,
        typer.Option(
            "--side",
            metavar="left|right",
            callback=analysis.parse_side,
            help="The side to record. Needed if a task could be recorded on either.",
        ),
    ] = None,
    sensor: Annotated[
        list[str] | None,
        typer.Option(
            metavar="PLACEMENT",
            help="Where a sensor is worn, such as left-wrist or lower-back. Up to four times.",
            show_default="the plan's sensors",
        ),
    ] = None,
    duration_s: Annotated[
        float | None,
        typer.Option(
            metavar="SECONDS",
            help="End each task, or daily wear, after this time.",
            show_default="the task's own limit",
        ),
    ] = None,
    queue: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR",
            help="Where recordings wait until the server has them.",
            show_default="in the user's application folder",
        ),
    ] = None,
    send_only: Annotated[
        bool, typer.Option("--send-only", help="Send what is queued, and record nothing.")
    ] = False,
    cert: TrustedCert = None,
    as_json: Json = False,
) -> None:
    """Record body-worn Bluetooth sensors, stream them to a server, and print the assessments."""
    import asyncio

    from kinetar_server.gateway.run import Gateway
    from kinetar_server.relay.link import Link

    if send_only and (task or side or sensor or duration_s is not None):
        raise typer.BadParameter(
            "It records nothing: leave the rest out.", param_hint="--send-only"
        )
    request = None if send_only else _parse_request(task, side, sensor or [], duration_s)
    has_failures = False

    def report(delivery: "Delivery") -> None:
        nonlocal has_failures
        has_failures |= delivery.error is not None
        _print_delivery(delivery, as_json=as_json)

    folder = queue or Path(typer.get_app_dir("kinetar", roaming=False)) / "queue"
    try:
        was_stopped = asyncio.run(_run(Gateway(Link.parse(link), folder, cert, report), request))
    except asyncio.CancelledError:
        typer.echo("Interrupted. What is queued is sent at the next start.", err=True)
        raise typer.Exit(INTERRUPTED_STATUS) from None
    if was_stopped and task != DAILY_WEAR:
        raise typer.Exit(INTERRUPTED_STATUS)
    raise typer.Exit(int(has_failures))


def _parse_request(
    task: str | None, side_name: str | None, placements: list[str], duration_s: float | None
) -> "Request":
    from kinetar_server.gateway.placements import MAX_SENSORS, Site
    from kinetar_server.gateway.run import Request

    side = kinetar.Side(side_name) if side_name else None
    try:
        sites = [Site.of(name, side) for name in placements]
    except kinetar.InputError as error:
        raise typer.BadParameter(str(error), param_hint="--sensor") from None
    if len(sites) > MAX_SENSORS or len(set(sites)) < len(sites):
        message = f"Give up to {MAX_SENSORS} sensors, each with its own placement."
        raise typer.BadParameter(message, param_hint="--sensor")
    if duration_s is not None and not (
        duration_s > 0 and (duration_s <= _MAX_TASK_S or task == DAILY_WEAR)
    ):
        message = f"Give a number above 0, and for a task at most {_MAX_TASK_S}."
        raise typer.BadParameter(message, param_hint="--duration-s")
    return Request(task=task, side=side, sites=sites, duration_s=duration_s)


async def _run(gateway: "Gateway", request: "Request | None") -> bool:
    """Run `gateway`, and return whether a signal stopped it.

    The first signal ends the recording, and the second also ends the sending.
    """
    import asyncio

    loop, stop = asyncio.get_running_loop(), asyncio.Event()
    running = asyncio.create_task(gateway.run(request, stop))

    def on_signal() -> None:
        if stop.is_set() or request is None:
            running.cancel()
        else:
            typer.echo("Stopping, and sending what is queued. Ctrl-C again quits.", err=True)
            stop.set()

    # The event loop's own signal handlers do not exist on Windows.
    previous = {
        number: signal.signal(number, lambda *_: loop.call_soon_threadsafe(on_signal))
        for number in (signal.SIGINT, signal.SIGTERM)
    }
    try:
        await running
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)
    return stop.is_set()


def _print_delivery(delivery: "Delivery", *, as_json: bool) -> None:
    header = delivery.header
    name = str(header.recording) if header else "queue"
    if delivery.error:
        print_failure(name, delivery.error, as_json=as_json)
    elif header and delivery.assessment:
        # The time tells a reader this run's result from one that an earlier run left queued.
        title = f"Recorded {header.recorded_at:%Y-%m-%d %H:%M:%S} ({name})"
        print_assessment(name if as_json else title, delivery.assessment, as_json=as_json)
    elif header and as_json:
        print_json(
            {"file": name, "task": header.task, "recorded_at": header.recorded_at.isoformat()}
        )
    elif header:
        print(f"The daily wear from {header.recorded_at:%Y-%m-%d %H:%M} is stored.", flush=True)
