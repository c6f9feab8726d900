"""Runs the `kinetar` command and a real server on loopback, and talks to it over HTTP."""

import json
import os
import re
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from http.client import HTTPConnection
from pathlib import Path
from typing import Any

API = "/api/v1"
TIMEOUT_S = 180
_KINETAR = str(Path(sys.executable).with_name("kinetar"))


def environment(**settings: object) -> dict[str, str]:
    """Return an environment with these settings, and neither the developer's nor their zone."""
    inherited = {key: value for key, value in os.environ.items() if not key.startswith("KINETAR_")}
    own = {f"KINETAR_{key.upper()}": str(value) for key, value in settings.items()}
    return inherited | own | {"TZ": "UTC"}


def run_kinetar(*arguments: object, stdin: str = "") -> str:
    """Run a command that must succeed, and return its standard output."""
    command = [_KINETAR, *map(str, arguments)]
    done = subprocess.run(
        command, input=stdin, capture_output=True, text=True, env=environment(), timeout=TIMEOUT_S
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def wait_for(probe: Callable[[], Any]) -> Any:
    """Call `probe` until it returns something true, and return that."""
    deadline_s = time.monotonic() + TIMEOUT_S
    while not (found := probe()):
        assert time.monotonic() < deadline_s, "timed out"
        time.sleep(0.1)
    return found


@contextmanager
def serve(data: Path, **settings: object) -> Iterator["Client"]:
    """Run `kinetar serve` on a data directory, and yield a client without credentials."""
    log = data.with_name(f"{data.name}.log")
    command = [_KINETAR, "serve", "--data", str(data), "--host", "127.0.0.1", "--port", "0"]
    with log.open("wb") as file:
        process = subprocess.Popen(
            command, stdin=subprocess.DEVNULL, stdout=file, stderr=file, env=environment(**settings)
        )

    def announced_port() -> re.Match[bytes] | None:
        assert process.poll() is None, f"The server has exited:\n{log.read_text()}"
        return re.search(rb"http://127\.0\.0\.1:([1-9]\d*)\D", log.read_bytes())

    try:
        yield Client(int(wait_for(announced_port)[1]))
    finally:
        process.terminate()
        try:
            process.wait(TIMEOUT_S)
        finally:
            process.kill()


class Client:
    """An HTTP client of one server, with one caller's credentials. Paths are relative to `API`."""

    def __init__(self, port: int, headers: dict[str, str] | None = None) -> None:
        self.port, self.headers = port, headers or {}

    def sign_in(self, credentials: dict[str, str]) -> "Client":
        """Return a client for a `bearer` token, a sign-in link's `token`, or a `password`."""
        if "bearer" in credentials:
            return Client(self.port, {"Authorization": f"Bearer {credentials['bearer']}"})
        path = "/session/link" if "token" in credentials else "/session"
        cookie = self._exchange("POST", path, json.dumps(credentials).encode())[1]
        return Client(self.port, {"Cookie": cookie.partition(";")[0]})

    def get(self, path: str) -> Any:
        """Return the JSON at a path."""
        return json.loads(self.download(path))

    def download(self, path: str) -> bytes:
        """Return the bytes at a path."""
        return self._exchange("GET", path, None)[0]

    def send(self, method: str, path: str, /, **body: object) -> Any:
        """Send a JSON object, and return the JSON reply, if there is one."""
        return self.upload(method, path, json.dumps(body).encode(), "application/json")

    def upload(self, method: str, path: str, body: bytes, content_type: str) -> Any:
        """Send bytes, and return the JSON reply, if there is one."""
        return json.loads(self._exchange(method, path, body, content_type)[0] or "null")

    def _exchange(
        self, method: str, path: str, body: bytes | None, content_type: str = "application/json"
    ) -> tuple[bytes, str]:
        """Return the body and the cookie of a reply, which must be a success."""
        headers = self.headers | ({"Content-Type": content_type} if body else {})
        with closing(HTTPConnection("127.0.0.1", self.port, timeout=TIMEOUT_S)) as connection:
            connection.request(method, API + path, body, headers)
            response = connection.getresponse()
            content = response.read()
        assert response.status // 100 == 2, f"{method} {path}: {response.status} {content[:500]!r}"
        return content, response.getheader("Set-Cookie", "")
