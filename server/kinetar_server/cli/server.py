"""`kinetar serve` and `kinetar demo`."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from kinetar_server.cli.options import Data, Lan, Port, Url
from kinetar_server.cli.output import print_qr_code

_WHAT_THE_PHONE_ASKS = """\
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
    rules: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The site's scoring thresholds, as TOML.")
    ] = None,
) -> None:
    """Run the server."""
    from kinetar_server import serving
    from kinetar_server.accounts import users
    from kinetar_server.settings import load_settings

    settings = load_settings(
        data=data, host=host, port=port, url=url, lan=lan or None, cert=cert, key=key, rules=rules
    )

    async def announce(server: serving.Server) -> None:
        typer.echo(f"Listening on {server.local_url} with the data in {settings.data}")
        if settings.lan:
            print_qr_code(f"{server.url}/p")
            typer.echo(f"Scan this, or open {server.url}/p, to see that the phone gets through.")
            typer.echo("For a patient's own QR code, run: kinetar patient add CODE")
            if not settings.cert:
                typer.echo(_WHAT_THE_PHONE_ASKS)
        if not await server.service.database.read(users.any_exist):
            add = f"kinetar user add NAME --role admin --data {shlex.quote(str(settings.data))}"
            typer.echo(f"Nobody can sign in yet. Make an account with: {add}")

    serving.run(settings, announce)


def demo(
    data: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="The demo's directory.", show_default="kinetar-data/demo"),
    ] = None,
    port: Port = None,
    lan: Lan = False,
    browser: Annotated[bool, typer.Option(help="Open the pages, signed in.")] = True,
) -> None:
    """Run a server with simulated patients, one of them recording live."""
    import threading
    import webbrowser

    from kinetar_server import serving
    from kinetar_server.demo import live, seed
    from kinetar_server.settings import load_settings

    settings = load_settings(data=data or load_settings().data / "demo", port=port, lan=lan or None)

    async def show(server: serving.Server) -> None:
        await seed.populate(server.service)
        typer.echo(f"Listening on {server.local_url} with simulated data in {settings.data}")
        typer.echo(f"Sign in (works once): {await seed.sign_in_link(server)}")
        own_link = await seed.visitor_link(server)
        if settings.lan:
            print_qr_code(own_link)
            typer.echo(f"To record yourself, scan this with a phone or open: {own_link}")
            typer.echo(_WHAT_THE_PHONE_ASKS)
        else:
            typer.echo(f"The patient's page (for a phone, start with --lan): {own_link}")
        if browser:
            # A link of its own keeps the printed one unused. Opening may block, hence the thread.
            link = await seed.sign_in_link(server)
            threading.Thread(target=webbrowser.open, args=(link,), daemon=True).start()
        await live.stream_forever(server)

    seed.refuse_real_store(settings.data)
    serving.run(settings, show)
