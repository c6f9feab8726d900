"""Starts the tests' Python processes by forking one that has already imported what they need.

Importing scipy, SQLAlchemy and scikit-learn takes most of the time of a `kinetar` command or a
worker, and the tests start hundreds of them. With `pytest --fork-server`, they run a launcher in
place of `python`. The launcher (`fork_client.py`) passes its arguments, environment and standard
streams to this server, which runs the program in a fork of itself.

Each program still has a process of its own. The tests in `release` and `cluster` start ordinary
processes, so they would notice an import that works only after another. The server needs Linux.
"""

import gc
import importlib
import marshal
import os
import runpy
import select
import shlex
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

_LAUNCHER_VARIABLE = "FORK_SERVER_LAUNCHER"
_PRELOADED_MODULES = (
    "aiohttp.web",
    "alembic.command",
    "imblearn.over_sampling",
    "jinja2",
    "kinetar.learning.scorer",
    "kinetar_server.api.server",
    "kinetar_server.cli",
    "pydantic_settings",
    "rich.console",
    "scipy.signal",
    "scipy.spatial.transform",
    "sklearn.svm",
    "sqlalchemy.dialects.sqlite",
    "sqlmodel",
    "typer",
)


def python_executable() -> str:
    """Return the launcher if a fork server is running, and otherwise the interpreter."""
    return os.environ.get(_LAUNCHER_VARIABLE, sys.executable)


@contextmanager
def running() -> Iterator[None]:
    """Run a fork server for this process and for the processes that it starts."""
    with TemporaryDirectory(prefix="kinetar-") as folder, socket.socket(socket.AF_UNIX) as listener:
        address, launcher = f"{folder}/socket", Path(folder, "python")
        listener.bind(address)
        listener.listen()
        client = [sys.executable, "-I", "-S", str(Path(__file__).with_name("fork_client.py"))]
        launcher.write_text(f'#!/bin/sh\nexec {shlex.join([*client, address])} "$@"\n')
        launcher.chmod(0o700)
        os.environ[_LAUNCHER_VARIABLE] = str(launcher)
        command = [sys.executable, "-P", __file__, str(listener.fileno())]
        # The server ends when its standard input closes, so it cannot outlive a killed pytest.
        # Its own process group keeps it alive after Ctrl-C, while the fixtures stop their servers.
        with subprocess.Popen(
            command, stdin=subprocess.PIPE, pass_fds=[listener.fileno()], process_group=0
        ):
            listener.close()
            yield
        del os.environ[_LAUNCHER_VARIABLE]


def _accept_and_fork(listener: socket.socket) -> socket.socket:
    """Serve until standard input closes. Only forks return, each with its client's connection."""
    while sys.stdin not in select.select([listener, sys.stdin], [], [])[0]:
        connection = listener.accept()[0]
        if os.fork() == 0:
            listener.close()
            return connection
        connection.close()
        with suppress(ChildProcessError):
            while os.waitpid(-1, os.WNOHANG)[0]:  # Reap the forks that have ended.
                pass
    os._exit(0)


def _supervise(connection: socket.socket, pid: int) -> None:
    """Pass the client's signals to the program, and the program's exit status to the client."""
    exited = os.pidfd_open(pid)
    while exited not in select.select([connection, exited], [], [])[0]:
        if not (message := connection.recv(1)):  # The client was killed.
            os.kill(pid, signal.SIGKILL)
            break
        os.kill(pid, message[0])
    with suppress(ConnectionError):
        connection.sendall(marshal.dumps(os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])))
    os._exit(0)


def _run(arguments: list[str]) -> None:
    """Do what `python SCRIPT ...` or `python -P -m MODULE ...` does."""
    if arguments[:2] == ["-P", "-m"]:
        sys.argv = arguments[2:]
        runpy.run_module(sys.argv[0], run_name="__main__", alter_sys=True)
    else:
        sys.argv = arguments
        runpy.run_path(sys.argv[0], run_name="__main__")


def _main() -> None:
    gc.disable()
    for module in _PRELOADED_MODULES:
        importlib.import_module(module)
    importlib.import_module("kinetar.pipeline.live").warm_up()
    gc.freeze()  # A collection in a fork would otherwise copy every page that holds an object.
    gc.enable()

    with _accept_and_fork(socket.socket(fileno=int(sys.argv[1]))) as connection:
        size, streams, _, _ = socket.recv_fds(connection, 4, 3)
        request = connection.recv(int.from_bytes(size), socket.MSG_WAITALL)
        arguments, environment, directory, process_group = marshal.loads(request)
        if pid := os.fork():
            for stream in streams:
                os.close(stream)
            _supervise(connection, pid)
    for number, stream in enumerate(streams):
        os.dup2(stream, number)
        os.close(stream)
    os.setpgid(0, process_group)
    os.chdir(directory)
    os.environ.clear()
    os.environ.update(environment)
    time.tzset()
    sys.executable = python_executable()  # A server's workers are then forked too.
    _run(arguments)


if __name__ == "__main__":
    _main()
