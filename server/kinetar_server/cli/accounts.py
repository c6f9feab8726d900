"""`kinetar user` and `kinetar patient`. They open the store directly, even while a server runs."""

import secrets
import sys
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from kinetar.errors import InputError
from kinetar_server.accounts.enums import Role
from kinetar_server.accounts.names import check_name
from kinetar_server.audit.enums import Action, Channel
from kinetar_server.cli.options import Data, Json, Url
from kinetar_server.cli.output import print_qr_code

if TYPE_CHECKING:
    from sqlmodel import Session

    from kinetar_server.patients.schemas import PatientLinks

Code = Annotated[str, typer.Argument(help="A pseudonym, never the patient's name.")]

user = typer.Typer(no_args_is_help=True, help="Manage the accounts of the clinic's staff.")
patient = typer.Typer(no_args_is_help=True, help="Manage patients.")


@user.command("add")
def add_user(
    name: Annotated[str, typer.Argument(help="The name to sign in with.")],
    role: Annotated[Role, typer.Option(help="The role, which decides what the user may do.")],
    data: Data = None,
    password_stdin: Annotated[
        bool, typer.Option("--password-stdin", help="Read the password from standard input.")
    ] = False,
) -> None:
    """Create an account.

    In a terminal, you are asked for the password. Otherwise, unless --password-stdin is given, one
    is generated and shown once.
    """
    from kinetar_server.accounts import passwords, users

    check_name(name, "user name")
    chosen = _ask_password(from_stdin=password_stdin)
    password = secrets.token_urlsafe(15) if chosen is None else chosen
    password_hash = passwords.hash_password(password)
    detail = f"{name} as {role}"
    with _audited_transaction(data, Action.ADDED_USER, detail=detail, create=True) as (session, _):
        users.add(session, name, role, password_hash)
    typer.echo(f"Added {name} as {role}.")
    if chosen is None:
        typer.echo(f"Password (shown once): {password}")


@user.command("reset")
def reset_user(
    name: Annotated[str, typer.Argument(help="The user's name.")],
    data: Data = None,
    url: Url = None,
) -> None:
    """Revoke a user's password, sessions and API tokens, and show a link to set a new password."""
    from kinetar_server.accounts import users

    with _audited_transaction(data, Action.RESET_USER, url=url, detail=name) as (session, base_url):
        invitation = users.reset(session, name, base_url)
    typer.echo(f"Sign in as {invitation.name} (works once): {invitation.link}")


@patient.command("add")
def add_patient(
    code: Code,
    data: Data = None,
    url: Url = None,
    as_json: Json = False,
    clinician: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="A clinician who may see the patient. Repeatable."),
    ] = None,
) -> None:
    """Add a patient, and show their link once."""
    from kinetar_server.patients import queries as patients

    check_name(code, "patient code")
    # A new store has no clinicians, so naming one means that an existing store is meant.
    with _audited_transaction(
        data, Action.ADDED_PATIENT, url=url, code=code, create=not clinician
    ) as (session, base_url):
        issued = patients.enrol(session, code, base_url, clinician or ())
    _print_links(issued, as_json=as_json)


@patient.command("link")
def replace_link(code: Code, data: Data = None, url: Url = None, as_json: Json = False) -> None:
    """Give a patient a new link. The old one stops working."""
    from kinetar_server.patients import links
    from kinetar_server.patients import queries as patients

    with _audited_transaction(data, Action.ISSUED_LINK, url=url, code=code) as (session, base_url):
        issued = links.replace(session, patients.require(session, code), base_url)
    _print_links(issued, as_json=as_json)


@patient.command("revoke")
def revoke_link(code: Code, data: Data = None) -> None:
    """Revoke a patient's link and push URL. Their recordings are kept."""
    from kinetar_server.patients import links
    from kinetar_server.patients import queries as patients

    with _audited_transaction(data, Action.REVOKED_LINK, code=code) as (session, _):
        links.revoke(session, patients.require(session, code))
    typer.echo(f"The link of {code} works no longer.")


@contextmanager
def _audited_transaction(
    data: Path | None,
    action: Action,
    *,
    url: str | None = None,
    code: str | None = None,
    detail: str | None = None,
    create: bool = False,
) -> Iterator[tuple["Session", str]]:
    """Yield a transaction and the base URL for links, and audit `action` in that transaction.

    A missing store is made only if `create` is set, so that a mistyped `--data` leaves nothing.
    """
    from kinetar_server.app.store import open_existing_store, open_store, store_exists
    from kinetar_server.audit import queries as audit
    from kinetar_server.core.network import addresses
    from kinetar_server.core.settings import load_settings
    from kinetar_server.patients import queries as patients

    settings = load_settings(data=data, url=url)
    is_new = not store_exists(settings)
    database = (open_store if create else open_existing_store)(settings)
    with closing(database), database.transaction() as session:
        yield session, addresses.base_url_for_links(settings)
        patient_id = patients.require(session, code).id if code else None
        entry = audit.NewEntry(action, Channel.COMMAND_LINE, patient_id=patient_id, detail=detail)
        audit.add(session, entry)
    if is_new:
        typer.echo(f"There was no store in {settings.data}, so one was made.", err=True)


def _print_links(links: "PatientLinks", *, as_json: bool) -> None:
    if as_json:
        typer.echo(links.model_dump_json())
        return
    print_qr_code(links.link)
    typer.echo(f"Shown once, for {links.code}:\nLink: {links.link}\nPush URL: {links.push_url}")


def _ask_password(*, from_stdin: bool) -> str | None:
    """Return the password from standard input or a prompt, or None if there is no terminal."""
    if from_stdin:
        try:
            return sys.stdin.buffer.readline().decode().rstrip("\r\n")
        except UnicodeDecodeError:
            raise InputError("The password is not text: send it as UTF-8.") from None
    if sys.stdin and sys.stdin.isatty():
        return str(typer.prompt("Password", hide_input=True, confirmation_prompt=True))
    return None
