"""Plays the clients' side of an exchange in streaming protocol 1 against a real server.

An exchange is a list of steps. Each has an action under `do`, and most name a `socket`:

    open      Connect to `path`, as the user `caller` if one is named.
    text      Send `text`, exactly as it is.
    binary    Send each of the messages in `base64`.
    receive   Wait for the message that has the fields of `until`. It must match `reply`.
    frames    Wait for a viewer's next binary message.
    break     Drop the connection without a closing handshake.
    closed    Wait until the server closes the socket.
    post      POST `base64` to `path`. The answer must match `reply`.
    samples   Download samples from `path` as `caller`. Their digests must match `reply`.
"""

import json
import socket
import struct
from base64 import b64decode
from collections.abc import Iterator
from contextlib import ExitStack
from typing import Any

import numpy as np
from websockets.sync.client import ClientConnection, connect

from tests.release.goldens import differences
from tests.release.server import API, TIMEOUT_S, Client
from tests.release.stored_data import sample_digests

Json = dict[str, Any]

# How many of these arrive, and when, depends on timing.
_UNSOLICITED = ("stored", "sender", "layout")
# A later method may correct an assessment's other values, so only their keys are compared.
_STABLE_IN_ASSESSMENT = ("task", "item", "side", "samples", "scorer")


def play(steps: list[Json], client: Client, callers: Json) -> Iterator[tuple[Json, Json]]:
    """Perform the steps, and yield each that has a reply, with the reply that came."""
    sockets: dict[str, _Socket] = {}
    with ExitStack() as stack:
        for step in steps:
            own = sockets.get(step.get("socket"))
            caller = client.sign_in(callers[step["caller"]]) if "caller" in step else client
            match step["do"]:
                case "open":
                    url = f"ws://127.0.0.1:{client.port}{API}{step['path']}"
                    options = {"proxy": None, "max_queue": None, "open_timeout": TIMEOUT_S}
                    opened = connect(url, additional_headers=caller.headers, **options)
                    sockets[step["socket"]] = _Socket(stack.enter_context(opened))
                case "text":
                    own.connection.send(step["text"])
                case "binary":
                    for message in step["base64"]:
                        own.connection.send(b64decode(message))
                case "receive":
                    yield step, own.receive_until(step["until"])
                case "frames":
                    own.receive_until({"type": "frames"})
                case "break":
                    own.connection.socket.shutdown(socket.SHUT_RDWR)
                case "closed":
                    assert list(own.connection) == []
                case "post":
                    body = b64decode(step["base64"])
                    yield step, caller.upload("POST", step["path"], body, step["content_type"])
                case "samples":
                    yield step, sample_digests(caller.download(step["path"]))
                case unknown:
                    raise ValueError(f"There is no action {unknown!r}.")


def reply_changes(released: Json | None, present: Json | None) -> list[str]:
    """Return what a released client would miss in a reply. An error's wording is free."""
    if released is None:
        return []
    expected, lost = dict(released), []
    if "message" in expected:
        lost = [] if present.get("message") else ["message"]
        del expected["message"]
    if "joints" in expected:
        lost = [joint for joint in expected.pop("joints") if joint not in present["joints"]]
    if assessment := expected.get("assessment"):
        lost = [key for key in assessment if key not in present["assessment"]]
        expected["assessment"] = {key: assessment[key] for key in _STABLE_IN_ASSESSMENT}
    return [*differences(expected, present), *(f"{name}: removed" for name in lost)]


class _Socket:
    """One connection, which checks every binary message against the protocol's layout."""

    def __init__(self, connection: ClientConnection) -> None:
        self.connection = connection
        self._joints = self._next_frame = 0

    def receive_until(self, wanted: Json) -> Json:
        while True:
            received = self.connection.recv(TIMEOUT_S)
            if isinstance(received, bytes):
                self._check_frames(received)
                message = {"type": "frames"}
            else:
                message = json.loads(received)
            if message["type"] == "layout":
                self._joints = len(message["joints"])
            if wanted.items() <= message.items():
                return message
            assert message["type"] in (*_UNSOLICITED, "frames"), f"{message} came for {wanted}"

    def _check_frames(self, message: bytes) -> None:
        first, frames, joints = struct.unpack_from("<IHH", message)
        assert first >= self._next_frame
        assert frames > 0
        assert joints == self._joints
        assert len(message) == 8 + 4 * frames + 16 * frames * joints
        rotations = np.frombuffer(message, "<f4", offset=8 + 4 * frames).reshape(-1, 4)
        np.testing.assert_allclose(np.linalg.norm(rotations, axis=1), 1, atol=1e-3)
        self._next_frame = first + frames
