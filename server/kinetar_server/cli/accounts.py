"""`kinetar user` and `kinetar patient`. They open the store, also beside a running server."""

import secrets
import sys
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from kinetar.errors import InputError
from kinetar_server.cli.options import Data, Json, Url
from kinetar_server.cli.output import print_qr_code
from kinetar_server.vocabulary import Role

if TYPE_CHECKING:
    from kinetar_server.models.patients import PatientLinks
    from kinetar_server.store.database import Database

Code = Annotated[str, typer.Argument(help="A pseudonym, never the patient's name.")]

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

    chosen = _ask_password(from_stdin=password_stdin)
    password = secrets.token_urlsafe(15) if chosen is None else chosen
    password_hash = passwords.hash_password(password)
    with _store(data) as (database, _):
        database.write_blocking(users.add, name, role, password_hash)
    typer.echo(f"Added {name} as {role}.")
    if chosen is None:
        typer.echo(f"Password (shown once): {password}")


@patient.command("add")
def add_patient(code: Code, data: Data = None, url: Url = None, as_json: Json = False) -> None:
    """Add a patient, and show their link once."""
    from kinetar_server.store import patients

    with _store(data, url) as (database, base_url):
        _show(database.write_blocking(patients.enrol, code, base_url), as_json=as_json)


@patient.command("link")
def replace_link(code: Code, data: Data = None, url: Url = None, as_json: Json = False) -> None:
    """Give a patient a new link. The old one stops working."""
    from kinetar_server.accounts import links
    from kinetar_server.store import patients

    with _store(data, url) as (database, base_url):
        row = database.write_blocking(patients.require, code)
        _show(database.write_blocking(links.replace, row, base_url), as_json=as_json)


@patient.command("revoke")
def revoke_link(code: Code, data: Data = None) -> None:
    """Stop a patient's link and push URL from working. Their recordings stay."""
    from kinetar_server.accounts import links
    from kinetar_server.store import patients

    with _store(data) as (database, _):
        database.write_blocking(links.revoke, database.write_blocking(patients.require, code))
    typer.echo(f"The link of {code} works no longer.")


@contextmanager
def _store(data: Path | None, url: str | None = None) -> Iterator[tuple["Database", str]]:
    """The store, and the address for links."""
    from kinetar_server.network import addresses
    from kinetar_server.settings import load_settings
    from kinetar_server.store.database import DATABASE_FILE, Database

    settings = load_settings(data=data, url=url)
    is_new = not (settings.data / DATABASE_FILE).exists()
    with closing(Database(settings.data)) as database:
        yield database, addresses.for_links(settings)
    if is_new:
        typer.echo(f"There was no store in {settings.data}, so one was made.", err=True)


def _show(links: "PatientLinks", *, as_json: bool) -> None:
    if as_json:
        typer.echo(links.model_dump_json())
        return
    print_qr_code(links.link)
    typer.echo(f"Shown once, for {links.code}:\nLink: {links.link}\nPush URL: {links.push_url}")


def _ask_password(*, from_stdin: bool) -> str | None:
    if from_stdin:
        try:
            return sys.stdin.buffer.readline().decode().rstrip("\r\n")
        except UnicodeDecodeError:
            raise InputError("The password is not text: send it as UTF-8.") from None
    if sys.stdin and sys.stdin.isatty():
        return str(typer.prompt("Password", hide_input=True, confirmation_prompt=True))
    return None
