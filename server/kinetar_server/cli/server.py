"""`kinetar serve`, `kinetar worker` and `kinetar demo`."""

import time
from pathlib import Path
from typing import Annotated

import typer

from kinetar_server.cli.options import Data, Lan, Port, Rules, Url
from kinetar_server.cli.output import print_qr_code

# The demo waits this long for its simulated history. On a slow machine it then opens anyway, and
# the rest of the history appears while it runs.
_HISTORY_WAIT_S = 15
_CERTIFICATE_WARNING_HELP = """\
The phone must be on this computer's network. It will warn that the connection is not private,
because the certificate is this server's own.
  Android: tap Advanced, then Proceed.
  iPhone: tap Show Details, then "visit this website". Later, allow Motion and Orientation.
Under this certificate the page cannot be installed, or opened without a connection."""


def serve(
    data: Data = None,
    host: Annotated[
        str | None, typer.Option(help="The address to listen on.", show_default="127.0.0.1")
    ] = None,
    port: Port = None,
    url: Url = None,
    lan: Lan = False,
    cert: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Serve HTTPS with this PEM certificate.")
    ] = None,
    key: Annotated[Path | None, typer.Option(metavar="FILE", help="The certificate's key.")] = None,
    rules: Rules = None,
) -> None:
    """Run the server."""
    from kinetar_server.accounts import user_tokens, users
    from kinetar_server.api import server
    from kinetar_server.core.settings import load_settings

    settings = load_settings(
        data=data, host=host, port=port, url=url, lan=lan or None, cert=cert, key=key, rules=rules
    )

    async def announce(server: server.Server) -> None:
        store = "PostgreSQL" if settings.database_url else settings.data
        typer.echo(f"Listening on {server.local_url} with the data in {store}")
        if settings.lan:
            print_qr_code(f"{server.url}/p")
            typer.echo(f"Scan this, or open {server.url}/p, to see that the phone gets through.")
            typer.echo("For a patient's own QR code, run: kinetar patient add CODE")
            if not settings.cert:
                typer.echo(_CERTIFICATE_WARNING_HELP)
        if not await server.service.database.read(users.admin_exists):
            link = await server.service.database.write(user_tokens.issue_set_up_link, server.url)
            typer.echo(f"There is no admin yet. Make one here (works once): {link}")

    server.run(settings, announce)


def worker(rules: Rules = None) -> None:
    """Analyse recordings and train scorers for a cluster."""
    from functools import partial

    from kinetar_server.app.cluster_worker import run_cluster_worker
    from kinetar_server.core.process import run_until_stopped
    from kinetar_server.core.settings import load_settings

    settings = load_settings(rules=rules)
    run_until_stopped(settings, partial(run_cluster_worker, settings))


def demo(
    data: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="The demo's directory.", show_default="kinetar-data/demo"),
    ] = None,
    port: Port = None,
    lan: Lan = False,
    browser: Annotated[bool, typer.Option(help="Open a browser, already signed in.")] = True,
) -> None:
    """Run a server with simulated patients, one of them recording live."""
    deadline_s = time.monotonic() + _HISTORY_WAIT_S
    import asyncio
    import threading
    import webbrowser

    from kinetar_server.api import server
    from kinetar_server.core.concurrency import in_background
    from kinetar_server.core.settings import load_settings
    from kinetar_server.demo import history, live, study, wear
    from kinetar_server.demo import links as demo_links

    settings = load_settings(data=data or load_settings().data / "demo", port=port, lan=lan or None)
    # Simulated patients must never reach a clinic's shared store.
    settings = settings.model_copy(update=dict.fromkeys(("database_url", "nats_url", "videos")))

    async def run_demo(server: server.Server) -> None:
        history_task = asyncio.create_task(history.bring_up_to_date(server.service))
        await asyncio.wait([history_task], timeout=deadline_s - time.monotonic())
        typer.echo(f"Listening on {server.local_url} with simulated data in {settings.data}")
        typer.echo(f"Sign in (works once): {await demo_links.sign_in_link(server)}")
        patient_link = await demo_links.visitor_link(server)
        if settings.lan:
            print_qr_code(patient_link)
            typer.echo(f"To record yourself, scan this with a phone or open: {patient_link}")
            typer.echo(_CERTIFICATE_WARNING_HELP)
        else:
            typer.echo(f"The patient's page (for a phone, start with --lan): {patient_link}")
        if browser:
            # A sign-in link works once, so the browser gets its own and the printed one stays
            # valid. Opening a browser may block, so it is done in a thread.
            link = await demo_links.sign_in_link(server)
            threading.Thread(target=webbrowser.open, args=(link,), daemon=True).start()
        if not history_task.done():
            typer.echo("Some patients' histories are still being simulated.")
        async with in_background(live.stream_forever(server)):
            await history_task
            if rater_link := await study.visitor_link(server.service, server.url):
                typer.echo(f"To rate in the study, open in a private window: {rater_link}")
            await wear.add(server.service)
            await asyncio.Event().wait()

    demo_links.require_demo_store(settings.data)
    server.run(settings, run_demo)
