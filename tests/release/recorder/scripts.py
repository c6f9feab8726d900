"""The clients' side of each recorded exchange. `tests/release/exchange.py` explains the steps."""

import json
from base64 import b64encode
from uuid import uuid4

from kinetar.simulate import Turning
from tests.release.recorder import signals


def hello(token: str, task: str = signals.TURNING, **changes: object) -> str:
    """Return the first message of a new recording."""
    fields = {"type": "hello", "version": 1, "token": token, "recording": str(uuid4())}
    fields |= {"task": task, "side": "right", "sensors": ["forearm"]}
    return json.dumps(fields | {"recorded_at": "2026-03-02T09:15:00+01:00"} | changes)


def end(batches: list[bytes], **more: object) -> str:
    """Return the last message of a recording with these batches."""
    return json.dumps({"type": "end", "batches": len(batches), **more})


def exchanges(token: str) -> dict[str, list[dict]]:
    """Return the steps of each exchange, for the patient whose link holds `token`."""
    sensor = signals.simulated_sensor(Turning(lift=False), magnetometer=True)
    batches = signals.as_batches(sensor, 4)
    wear = signals.as_batches(signals.daily_wear(30, 20, seed=0), 128)
    posted = signals.as_batches(signals.turning(0), 64)
    body = signals.as_posted_stream([first := hello(token), *posted, end(posted)])
    post = {"do": "post", "path": "/stream", "content_type": "application/octet-stream"}
    return {
        "resumed and watched": _resumed_and_watched(hello(token), batches),
        "daily wear": [
            *_greet("sender", wear_hello := hello(token, "daily-wear")),
            _binary("sender", wear),
            *_finish("sender", wear, "kept"),
            _samples(wear_hello),
        ],
        "without a socket": [post | {"base64": b64encode(body).decode()}, _samples(first)],
        "refusals": [
            *_greet("newer", hello(token, version=999), "error"),
            *_greet("stranger", hello("unknown"), "error"),
            *_greet("skipping", hello(token)),
            _binary("skipping", batches[1:2]),
            _receive("skipping", type="error"),
            {"do": "closed", "socket": "skipping"},
        ],
    }


def _resumed_and_watched(greeting: str, batches: list[bytes]) -> list[dict]:
    live = f"/recordings/{json.loads(greeting)['recording']}/live"
    return [
        *_greet("sender", greeting),
        {"do": "open", "socket": "viewer", "path": live, "caller": "admin"},
        _receive("viewer", type="sender", connected=True),
        _binary("sender", batches[:40]),
        _receive("sender", type="stored", next_batch=40),
        _receive("viewer", type="layout"),
        {"do": "frames", "socket": "viewer"},
        {"do": "text", "socket": "viewer", "text": '{"type": "seen", "messages": 1}'},
        {"do": "break", "socket": "sender"},
        _receive("viewer", type="sender", connected=False),
        *_greet("resumed", greeting),
        _receive("viewer", type="sender", connected=True),
        _binary("resumed", batches[38:]),  # The server must ignore the two that it has.
        *_finish("resumed", batches, "assessed"),
        _receive("viewer", type="finished"),
        {"do": "closed", "socket": "viewer"},
        _samples(greeting),
    ]


def _greet(socket: str, greeting: str, answer: str = "ready") -> list[dict]:
    return [
        {"do": "open", "socket": socket, "path": "/stream"},
        {"do": "text", "socket": socket, "text": greeting},
        _receive(socket, type=answer),
    ]


def _finish(socket: str, batches: list[bytes], answer: str) -> list[dict]:
    return [
        {"do": "text", "socket": socket, "text": end(batches)},
        _receive(socket, type=answer),
        {"do": "closed", "socket": socket},
    ]


def _binary(socket: str, batches: list[bytes]) -> dict:
    return {"do": "binary", "socket": socket, "base64": [b64encode(b).decode() for b in batches]}


def _receive(socket: str, **until: object) -> dict:
    return {"do": "receive", "socket": socket, "until": until}


def _samples(greeting: str) -> dict:
    path = f"/recordings/{json.loads(greeting)['recording']}/samples?placement=forearm"
    return {"do": "samples", "path": path, "caller": "admin"}
