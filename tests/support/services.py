"""Real PostgreSQL and NATS servers on free loopback ports, which a test may kill and restart."""

import os
import shutil
import signal
import socket
import subprocess
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Self

import psutil
import psycopg

from tests.support.waiting import wait_until


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def find_program(name: str) -> str:
    debian = [*sorted(Path("/usr/lib/postgresql").glob("*/bin"), reverse=True), "/usr/sbin"]
    found = shutil.which(name, path=os.pathsep.join(map(str, [os.environ["PATH"], *debian])))
    assert found, f"{name} is missing: run this through `make test-cluster`"
    return found


def kill_with_children(process: subprocess.Popen) -> None:
    processes = []
    with suppress(psutil.NoSuchProcess):
        parent = psutil.Process(process.pid)
        parent.suspend()  # Otherwise it could start another child meanwhile.
        processes = [parent, *parent.children(recursive=True)]
    for member in processes:
        with suppress(psutil.NoSuchProcess):
            member.kill()
    process.wait()
    wait_until(lambda: not any(map(_is_alive, processes)))


def _is_alive(process: psutil.Process) -> bool:
    with suppress(psutil.NoSuchProcess):
        return process.status() != psutil.STATUS_ZOMBIE
    return False


class Service:
    user: str | None = None

    def __init__(self) -> None:
        self.port = free_port()
        # The service may run as another user, who cannot enter pytest's temporary folder.
        self.folder = Path(tempfile.mkdtemp(prefix="kinetar-"))
        if self.user:
            shutil.chown(self.folder, self.user)

    def __enter__(self) -> Self:
        self.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.kill()
        shutil.rmtree(self.folder)

    def command(self) -> list[object]:
        raise NotImplementedError

    def accepts_connections(self) -> bool:
        with suppress(OSError), socket.create_connection(("127.0.0.1", self.port)):
            return True
        return False

    def start(self) -> None:
        """Start the service and wait for it. A restart uses the same port and files."""
        log = self.folder / "log"
        with log.open("a") as output:
            self.process = subprocess.Popen(
                list(map(str, self.command())),
                stdout=output,
                stderr=output,
                cwd=self.folder,
                user=self.user,
            )
        wait_until(lambda: self.process.poll() is not None or self.accepts_connections())
        assert self.process.poll() is None, log.read_text()

    def kill(self) -> None:
        if self.process.poll() is None:
            kill_with_children(self.process)


class Nats(Service):
    AUTHORIZATION = 'token: "nats-secret"'

    def __init__(self) -> None:
        super().__init__()
        self._write_configuration(self.AUTHORIZATION)

    @property
    def url(self) -> str:
        return f"nats://nats-secret@127.0.0.1:{self.port}"

    def command(self) -> list[object]:
        options = f"--addr 127.0.0.1 --port {self.port} --config nats.conf"
        return [find_program("nats-server"), *options.split()]

    def reload(self, authorization: str = AUTHORIZATION) -> None:
        """Change the running server's `authorization` block, as an operator would."""
        log = self.folder / "log"
        reloads = log.read_text().count("Reloaded server configuration")
        self._write_configuration(authorization)
        self.process.send_signal(signal.SIGHUP)
        wait_until(lambda: log.read_text().count("Reloaded server configuration") > reloads)

    def _write_configuration(self, authorization: str) -> None:
        (self.folder / "nats.conf").write_text(
            f'jetstream {{ store_dir: "{self.folder}" }}\nauthorization {{ {authorization} }}\n'
        )


class Postgres(Service):
    user = "nobody" if os.geteuid() == 0 else None  # PostgreSQL refuses to run as root.

    def __init__(self) -> None:
        super().__init__()
        options = "--no-sync --auth trust --username kinetar --encoding UTF8 --locale C.UTF-8 data"
        subprocess.run(
            [find_program("initdb"), *options.split()],
            check=True,
            stdout=subprocess.DEVNULL,
            cwd=self.folder,
            user=self.user,
        )

    def url(self, database: str) -> str:
        return f"postgresql://kinetar:pg-secret@127.0.0.1:{self.port}/{database}"

    def command(self) -> list[object]:
        # A time zone other than UTC exposes any time that is stored without a zone.
        options = f"-D data -h 127.0.0.1 -p {self.port} -c timezone=Asia/Kolkata"
        return [find_program("postgres"), *options.split(), "-k", ""]

    def accepts_connections(self) -> bool:
        with suppress(psycopg.OperationalError), psycopg.connect(self.url("postgres")):
            return True
        return False

    def database(self, name: str) -> str:
        """Create the database if it is missing, and return its URL."""
        with (
            psycopg.connect(self.url("postgres"), autocommit=True) as connection,
            suppress(psycopg.errors.DuplicateDatabase),
        ):
            connection.execute(f'CREATE DATABASE "{name}"')
        return self.url(name)
