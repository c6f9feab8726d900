"""Test clients of the server: a browser, a streaming phone and a live viewer."""

import asyncio
import io
import json
import struct
from functools import cache
from uuid import uuid4

import aiohttp
import numpy as np

from kinetar import Placement, Recording, Sensor, assess
from kinetar.simulate import MARG, Turning, simulate
from kinetar_server.relay.schedule import schedule
from kinetar_server.streaming.schemas import Assessed

TASK = "pronation-supination"


@cache
def sample_recording(*, upper_arm: bool = False) -> Recording:
    movement = Turning(halts=1, lift=False)
    return simulate(movement, device=MARG, upper_arm=upper_arm).recording


@cache
def payloads() -> list[bytes]:
    """Return `sample_recording()` as the batches that a phone would send."""
    return [departure.batch.payload for departure in schedule(sample_recording())]


def assessed(recording: Recording, **options) -> dict:
    """Return the library's own assessment of a recording, as the server would send it."""
    message = Assessed(assessment=assess(recording, TASK, **options))
    return json.loads(message.model_dump_json())["assessment"]


def as_csv(sensor: Sensor, rows=slice(None)) -> bytes:
    table = np.column_stack([sensor.time_s, sensor.accel_ms2, sensor.gyro_rads, sensor.mag_ut])
    file = io.BytesIO()
    np.savetxt(file, table[rows], "%.17g", ",", header="t,ax,ay,az,gx,gy,gz,mx,my,mz", comments="")
    return file.getvalue()


def raw_batch(number=0, *, sensor=0, triples=2, samples=1, time_s=0.0) -> bytes:
    """Return a batch built from the protocol's specification, without the code under test."""
    header = struct.pack("<IBBH", number, sensor, triples, samples)
    return header + struct.pack("<d", time_s) * samples + bytes(12 * samples * triples.bit_count())


def hello(token: str, **changes) -> dict:
    fields = {"recording": str(uuid4()), "task": TASK, "sensors": ["forearm"]}
    return {"type": "hello", "version": 1, "token": token, **fields, **changes}


def token_of(link: str) -> str:
    return link.rpartition("#")[2].rpartition("=")[2]


class Browser:
    def __init__(self, url: str) -> None:
        self.url = url
        self.http = aiohttp.ClientSession(url, cookie_jar=aiohttp.CookieJar(unsafe=True))

    async def request(self, method: str, path: str, **options) -> tuple[int, dict]:
        async with self.http.request(method, f"/api/v1{path}", **options) as response:
            return response.status, await response.json(content_type=None)

    async def get(self, path: str, **query) -> dict:
        status, body = await self.request("GET", path, params=query)
        assert status == 200, body
        return body

    async def do(self, method: str, path: str, /, **body) -> dict | None:
        status, answer = await self.request(method, path, json=body)
        assert status // 100 == 2, answer
        return answer

    async def refusal(self, method: str, path: str, /, **body) -> str:
        """Send a request that must fail, and return its status and message."""
        status, answer = await self.request(method, path, json=body)
        assert status >= 400, answer
        return f"{status} {answer['message']}"

    def with_bearer_token(self, token: str) -> "Browser":
        self.http.headers["Authorization"] = f"Bearer {token}"
        return self

    async def follow(self, sign_in_link: str) -> "Browser":
        status, body = await self.request(
            "POST", "/session/link", json={"token": token_of(sign_in_link)}
        )
        assert status == 200, body
        return self

    async def upload(self, patient: str, files=None, **fields) -> tuple[int, dict]:
        if files is None:
            files = {"forearm": as_csv(sample_recording().sensors[Placement.FOREARM])}
        form = aiohttp.FormData(
            {"patient": patient, "task": TASK, **fields}, default_to_multipart=True
        )
        for placement, content in files.items():
            form.add_field(placement, content, filename=f"{placement}.csv")
        return await self.request("POST", "/recordings", data=form)

    async def watch(self, recording: str) -> aiohttp.ClientWebSocketResponse:
        return await self.http.ws_connect(f"/api/v1/recordings/{recording}/live")


class Phone:
    """The sender of one recording. Each `connect` opens a new socket for that recording."""

    def __init__(self, browser: Browser, link: str, **changes) -> None:
        self._http = browser.http
        self.hello = hello(token_of(link), **changes)
        self.id = self.hello["recording"]

    async def connect(self, other_node: Browser | None = None) -> dict:
        self._http = other_node.http if other_node else self._http
        self.socket = await self._http.ws_connect("/api/v1/stream")
        await self.socket.send_json(self.hello)
        return await self.socket.receive_json()

    async def send(self, batches: list[bytes]) -> None:
        for payload in batches:
            await self.socket.send_bytes(payload)

    async def store(self, stop: int, start: int = 0) -> None:
        """Send a range of `payloads()`, and wait until the server has acknowledged it."""
        await self.send(payloads()[start:stop])
        while (message := await self.socket.receive_json()) != {
            "type": "stored",
            "next_batch": stop,
        }:
            assert message["type"] == "stored", message

    async def show(self, viewer: "Viewer", stop: int, start: int = 0) -> None:
        """Send a range of `payloads()`, and after each one wait until `viewer` has its frames."""
        for payload in payloads()[start:stop]:
            seen = len(viewer.spans)
            await self.send([payload])
            while len(viewer.spans) == seen:
                assert await viewer.read(), viewer.texts

    async def finish(self, start: int = 0) -> dict:
        await self.send(payloads()[start:])
        await self.socket.send_json({"type": "end", "batches": len(payloads())})
        return await self.last_message()

    async def last_message(self) -> dict:
        return [message.json() async for message in self.socket][-1]


class Viewer:
    """A live viewer that decodes frames by the protocol's specification."""

    def __init__(self, socket):
        self.socket = socket
        self.texts, self.spans, self.rotations, self.roots_m = [], [], [], []

    async def read(self, *, answer=True) -> bool:
        message = await self.socket.receive()
        if isinstance(message.data, str):
            self.texts.append(message.json())
        elif isinstance(message.data, bytes):
            first, frames, joints = struct.unpack_from("<IHH", message.data)
            self.spans.append((first, first + frames))
            values = np.frombuffer(message.data, "<f4", offset=8 + 4 * frames)
            rotations, root_m = np.split(values, [4 * frames * joints])
            self.roots_m.append(root_m.reshape(-1, 3))
            self.rotations.append(rotations.reshape(frames, joints, 4))
            if answer:
                await self.answer()
        return not self.socket.closed

    async def answer(self):
        await self.socket.send_json({"type": "seen", "messages": len(self.spans)})

    async def read_until(self, text: dict) -> None:
        """Read until the next text message that equals `text`."""
        known = len(self.texts)
        while text not in self.texts[known:]:
            assert await self.read(), self.texts


async def eventually(fetch, holds):
    """Call `fetch` until `holds` accepts its result, and return that result."""
    while True:
        if holds(answer := await fetch()):
            return answer
        await asyncio.sleep(0.1)
