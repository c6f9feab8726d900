"""A real `kinetar serve` or `kinetar demo` process on a free loopback port.

with ServerProcess(tmp_path / "data", "demo") as server:
    page.goto(server.new_sign_in_link())
"""

import os
import re
import signal
import subprocess
import sys
from contextlib import AbstractContextManager, closing
from pathlib import Path
from typing import Self

from kinetar_server.accounts import passwords, user_tokens, users
from kinetar_server.accounts.enums import Role
from kinetar_server.core.db.database import Database
from kinetar_server.patients import queries as patients
from kinetar_server.patients.schemas import PatientLinks
from tests.support.databases import open_location, store_settings
from tests.support.fork_server import python_executable
from tests.support.waiting import TIMEOUT_S, wait_until

KINETAR = str(Path(sys.executable).with_name("kinetar"))
PASSWORD = "correct horse battery"


def kinetar(
    *arguments: object, stdin: str = "", **settings: object
) -> subprocess.CompletedProcess[str]:
    """Run a `kinetar` command, and return its exit status and output."""
    if "--data" in arguments:
        settings = store_settings(arguments[arguments.index("--data") + 1]) | settings
    return subprocess.run(
        [python_executable(), KINETAR, *map(str, arguments)],
        input=stdin,
        capture_output=True,
        text=True,
        env=environment(**settings),
        timeout=TIMEOUT_S,
    )


def environment(**settings: object) -> dict[str, str]:
    """Return the environment with `settings` in place of the developer's `KINETAR_*` variables."""
    inherited = {key: value for key, value in os.environ.items() if not key.startswith("KINETAR_")}
    return inherited | {f"KINETAR_{key.upper()}": str(value) for key, value in settings.items()}


def enrol(session, code: str, url: str) -> PatientLinks:
    return patients.enrol(session, code, url, [_user(session, "clinician").name])


def _user(session, role: str, name: str | None = None):
    return users.find(session, name or role) or users.add(session, name or role, Role(role), None)


class ServerProcess:
    """A server process. `settings` are those of docs/server.md, such as `abandon_after_s=1`."""

    def __init__(self, data: Path, command: str = "serve", **settings: object) -> None:
        self.data = data
        self.port = 0
        self._command = ["demo", "--no-browser"] if command == "demo" else [command]
        self.settings = store_settings(data) | settings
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
        """Everything that the process has printed and logged since its latest start."""
        return self._log.read_text()

    @property
    def printed_link(self) -> str:
        """The one-time link that signs in to the demo, or that creates the first admin."""
        return self.await_output(r"(http\S+#(?:sign-in|set-up)=\S+)\n")

    def start(self) -> None:
        """Start the server and wait until it listens. A restart uses the same port."""
        arguments = [*self._command, "--data", self.data, "--port", self.port]
        self.port = int(self._launch(arguments, r"Listening on https?://127\.0\.0\.1:(\d+) "))

    def _launch(self, arguments: list[object], ready_pattern: str) -> str:
        with self._log.open("w") as log:
            self.process = subprocess.Popen(
                [python_executable(), KINETAR, *map(str, arguments)],
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                env=environment(**self.settings),
                process_group=0,  # The group holds only the server and its workers.
            )
        try:
            return self.await_output(ready_pattern)
        except BaseException:
            self.kill()
            raise

    def freeze_analysis(self) -> None:
        """Suspend the workers, so that the next analysis starts but never finishes."""
        os.killpg(self.process.pid, signal.SIGSTOP)
        self.process.send_signal(signal.SIGCONT)

    def stop(self) -> int:
        """Send SIGTERM to the server, and return its exit status."""
        self.process.terminate()
        try:
            return self.process.wait(TIMEOUT_S)
        finally:
            self.kill()

    def kill(self) -> None:
        self.process.kill()
        self.process.wait()

    def open_database(self) -> AbstractContextManager[Database]:
        return closing(open_location(self.settings.get("database_url", self.data)))

    def add_user(self, name: str, role: str = "clinician", password: str = PASSWORD) -> None:
        with self.open_database() as database:
            database.write_blocking(users.add, name, Role(role), passwords.hash_password(password))

    def add_patient(self, code: str) -> PatientLinks:
        """Add a patient who is assigned to the user `clinician`."""
        with self.open_database() as database, database.transaction() as session:
            return enrol(session, code, self.url)

    def new_sign_in_link(self, role: str = "clinician", name: str | None = None) -> str:
        """Return a new one-time link, by default for a user who is named after the role."""
        with self.open_database() as database, database.transaction() as session:
            return user_tokens.issue_link(session, _user(session, role, name), self.url)

    def await_output(self, pattern: str) -> str:
        def search() -> re.Match[str] | None:
            assert self.process.poll() is None, f"the server has exited:\n{self.output}"
            return re.search(pattern, self.output)

        return wait_until(search)[1]


class WorkerProcess(ServerProcess):
    def start(self) -> None:
        self._launch(["worker"], "(The worker is ready)")
