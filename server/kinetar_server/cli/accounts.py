"""`kinetar user` and `kinetar patient`. They open the store, also beside a running server."""

import secrets
import sys
from contextlib import closing
from typing import Annotated

import typer

from kinetar.errors import InputError
from kinetar_server.cli.options import Data, Json, Url
from kinetar_server.vocabulary import Role

user = typer.Typer(no_args_is_help=True, help="Manage the accounts of the clinic's staff.")
patient = typer.Typer(no_args_is_help=True, help="Manage patients.")


@user.command("add")
def add_user(
    name: Annotated[str, typer.Argument(help="The name to sign in with.")],
    role: Annotated[Role, typer.Option(help="What the user may do.")],
    data: Data = None,
    password_stdin: Annotated[
        bool, typer.Option("--password-stdin", help="Read the password from standard input.")
    ] = False,
) -> None:
    """Make an account. A terminal is asked for the password; otherwise one is made and shown."""
    from kinetar_server.accounts import passwords, users
    from kinetar_server.settings import load_settings
    from kinetar_server.store.database import Database

    settings = load_settings(data=data)
    chosen = _ask_password(from_stdin=password_stdin)
    password = secrets.token_urlsafe(15) if chosen is None else chosen
    password_hash = passwords.hash_password(password)
    with closing(Database(settings.data)) as database:
        database.write_blocking(users.add, name, role, password_hash)
    typer.echo(f"Added {name} as {role} to {settings.data}.")
    if chosen is None:
        typer.echo(f"Password (shown once): {password}")


@patient.command("add")
def add_patient(
    code: Annotated[str, typer.Argument(help="A pseudonym, never the patient's name.")],
    data: Data = None,
    url: Url = None,
    as_json: Json = False,
) -> None:
    """Add a patient, and show their link once."""
    from kinetar_server.accounts import patients
    from kinetar_server.settings import load_settings
    from kinetar_server.store.database import Database

    settings = load_settings(data=data, url=url)
    base_url = settings.url or settings.local_url(settings.port)
    with closing(Database(settings.data)) as database:
        links = database.write_blocking(patients.enrol, code, base_url)
    if as_json:
        typer.echo(links.model_dump_json())
    else:
        typer.echo(f"Added {links.code} to {settings.data}.\nLink (shown once): {links.link}")


def _ask_password(*, from_stdin: bool) -> str | None:
    if from_stdin:
        try:
            return sys.stdin.buffer.readline().decode().rstrip("\r\n")
        except UnicodeDecodeError:
            raise InputError("The password is not text: send it as UTF-8.") from None
    if sys.stdin and sys.stdin.isatty():
        return str(typer.prompt("Password", hide_input=True, confirmation_prompt=True))
    return None
