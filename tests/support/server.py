"""A real `kinetar serve` or `kinetar demo` process on a free loopback port.

with ServerProcess(tmp_path / "data", "demo") as server:
    page.goto(server.new_sign_in_link())
"""

import os
import re
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import closing
from pathlib import Path
from typing import Self, TypeVar

from kinetar_server.accounts import passwords, user_tokens, users
from kinetar_server.models.patients import PatientLinks
from kinetar_server.store import patients
from kinetar_server.store.database import Database
from kinetar_server.vocabulary import Role

T = TypeVar("T")

KINETAR = str(Path(sys.executable).with_name("kinetar"))
PASSWORD = "correct horse battery"
PATIENCE_S = 90


def kinetar(*arguments: object, stdin: str = "") -> subprocess.CompletedProcess[str]:
    """Runs a command to its end."""
    return subprocess.run(
        [KINETAR, *map(str, arguments)],
        input=stdin,
        capture_output=True,
        text=True,
        env=environment(),
        timeout=PATIENCE_S,
    )


def environment(**settings: object) -> dict[str, str]:
    """The developer's own `KINETAR_*` variables must not reach a test."""
    inherited = {key: value for key, value in os.environ.items() if not key.startswith("KINETAR_")}
    return inherited | {f"KINETAR_{key.upper()}": str(value) for key, value in settings.items()}


def wait_until(probe: Callable[[], T | None]) -> T:
    """Polls for a true value, and returns it."""
    deadline_s = time.monotonic() + PATIENCE_S
    while not (value := probe()):
        assert time.monotonic() < deadline_s, "waited in vain"
        time.sleep(0.05)
    return value


def enrol(session, code: str, url: str) -> PatientLinks:
    return patients.enrol(session, code, url, [_user(session, "clinician").name])


def _user(session, role: str, name: str | None = None):
    return users.find(session, name or role) or users.add(session, name or role, Role(role), None)


class ServerProcess:
    """`settings` are those of docs/server.md in lower case, such as `abandon_after_s=1`."""

    def __init__(self, data: Path, command: str = "serve", **settings: object) -> None:
        self.data = data
        self.port = 0
        self._command = ["demo", "--no-browser"] if command == "demo" else [command]
        self._environment = environment(**settings)
        self._scheme = "https" if {"lan", "cert"} & set(settings) else "http"
        self._log = data.with_name(f"{data.name}.log")

    def __enter__(self) -> Self:
        self.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    @property
    def url(self) -> str:
        return f"{self._scheme}://127.0.0.1:{self.port}"

    @property
    def output(self) -> str:
        """All that the present process has printed and logged."""
        return self._log.read_text()

    @property
    def printed_link(self) -> str:
        """To sign in to the demo, or to make the first admin. It works once."""
        return self.await_output(r"(http\S+#(?:sign-in|set-up)=\S+)\n")

    def start(self) -> None:
        """Returns when the server answers. After `stop` or `kill` it takes the same port."""
        with self._log.open("w") as log:
            self.process = subprocess.Popen(
                [KINETAR, *self._command, "--data", str(self.data), "--port", str(self.port)],
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                env=self._environment,
                process_group=0,  # With its workers, and nothing else.
            )
        try:
            self.port = int(self.await_output(r"Listening on https?://127\.0\.0\.1:(\d+) "))
        except BaseException:
            self.kill()
            raise

    def stop(self) -> int:
        """Asks the server to stop, and returns its exit status."""
        self.process.terminate()
        try:
            return self.process.wait(PATIENCE_S)
        finally:
            self.kill()

    def kill(self) -> None:
        self.process.kill()
        self.process.wait()

    def add_user(self, name: str, role: str = "clinician", password: str = PASSWORD) -> None:
        with closing(Database(self.data)) as database:
            database.write_blocking(users.add, name, Role(role), passwords.hash_password(password))

    def add_patient(self, code: str) -> PatientLinks:
        """They are assigned to the user `clinician`."""
        with closing(Database(self.data)) as database, database.transaction() as session:
            return enrol(session, code, self.url)

    def new_sign_in_link(self, role: str = "clinician", name: str | None = None) -> str:
        """A fresh one-time link, by default for a user who is named after the role."""
        with closing(Database(self.data)) as database, database.transaction() as session:
            return user_tokens.issue_link(session, _user(session, role, name), self.url)

    def await_output(self, pattern: str) -> str:
        def search() -> re.Match[str] | None:
            assert self.process.poll() is None, f"the server has exited:\n{self.output}"
            return re.search(pattern, self.output)

        return wait_until(search)[1]
