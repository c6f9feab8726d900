"""Simulated phones and their viewers: 100 Hz MARG in 50 ms batches, with staggered starts."""

import asyncio
import json
import struct
from array import array
from bisect import bisect_left
from dataclasses import dataclass, field
from functools import cache
from time import perf_counter

import aiohttp

from kinetar import Placement
from kinetar.simulate import MARG, Turning, simulate
from kinetar_server.recordings.batches import Batch
from tests.server.clients import hello

BATCH_S, BATCH_SAMPLES, FRAME_RATE_HZ = 0.05, 5, 60
_MESSAGES_PER_ANSWER = 10  # The clinic's page acknowledges at this rate.
_PEOPLE = 5


@cache
def simulated_batches(duration_s: int, person: int) -> list[Batch]:
    """Return the batches of a recording that rests, lifts the arm, and turns until it ends."""
    movement = Turning(cycles=3 * duration_s, halts=1)
    sensor = simulate(movement, device=MARG, seed=person).recording.sensors[Placement.FOREARM]
    starts = range(0, round(duration_s / BATCH_S) * BATCH_SAMPLES, BATCH_SAMPLES)
    return [Batch.pack(n, 0, sensor, slice(at, at + BATCH_SAMPLES)) for n, at in enumerate(starts)]


def batches_per_stream(duration_s: int, streams: int) -> list[list[Batch]]:
    return [simulated_batches(duration_s, number % _PEOPLE) for number in range(streams)]


@dataclass
class Statistics:
    samples_sent: int = 0
    frames_seen: int = 0
    frames_skipped: int = 0
    latencies_s: array = field(default_factory=lambda: array("f"))
    lateness_s: array = field(default_factory=lambda: array("f"))
    """How late this process sent each batch. Large values mean that the load was too low."""


class Stream:
    """A sender and its viewer, connected to a reference server."""

    def __init__(self, batches: list[Batch], stats: Statistics, *, as_json=False) -> None:
        self.batches, self.stats, self.sent_s = batches, stats, []
        self.messages = [_as_json(batch) if as_json else batch.payload for batch in batches]

    async def open(self, http: aiohttp.ClientSession) -> None:
        self.viewer = await http.ws_connect(f"/watch/{id(self)}")
        self.sender = await http.ws_connect(f"/send/{id(self)}")

    async def play(self, start_s: float) -> None:
        """Send every batch from `start_s` on, and return when the viewer has received them all."""
        await asyncio.gather(self._send(start_s), self._watch())

    async def _send(self, start_s: float) -> None:
        is_text = isinstance(self.messages[0], str)
        send = self.sender.send_str if is_text else self.sender.send_bytes
        for number, message in enumerate(self.messages):
            due_s = start_s + number * BATCH_S
            await asyncio.sleep(due_s - perf_counter())
            self.sent_s.append(perf_counter())
            await send(message)
            self.stats.samples_sent += BATCH_SAMPLES
            self.stats.lateness_s.append(self.sent_s[-1] - due_s)

    async def _watch(self) -> None:
        for number in range(len(self.messages)):
            assert not (await self.viewer.receive()).type.name.startswith(("CLOS", "ERROR"))
            self.stats.latencies_s.append(perf_counter() - self.sent_s[number])


class KinetarStream(Stream):
    def __init__(self, batches: list[Batch], stats: Statistics, token: str) -> None:
        super().__init__(batches, stats)
        self.hello = hello(token, side="right")
        origin_s = batches[0].time_s[0]
        self.last_frames = [
            (batch.time_s[-1] - origin_s) * FRAME_RATE_HZ - 1e-3 for batch in batches
        ]

    async def open(self, http: aiohttp.ClientSession) -> None:
        self.sender = await http.ws_connect("/api/v1/stream")
        await self.sender.send_json(self.hello)
        assert (await self.sender.receive_json())["type"] == "ready"
        self.viewer = await http.ws_connect(f"/api/v1/recordings/{self.hello['recording']}/live")
        assert (await self.viewer.receive_json())["connected"]

    async def play(self, start_s: float) -> None:
        await asyncio.gather(super().play(start_s), self._await_storage())

    async def end(self) -> None:
        await self.sender.send_json({"type": "end", "batches": len(self.batches)})
        async for message in self.viewer:
            if isinstance(message.data, str) and message.json().get("connected") is False:
                return

    async def close(self) -> None:
        await asyncio.gather(self.sender.close(), self.viewer.close())

    async def _await_storage(self) -> None:
        while (answer := await self.sender.receive_json()).get("next_batch") != len(self.batches):
            assert answer["type"] == "stored", answer

    async def _watch(self) -> None:
        seen = next_frame = 0
        while next_frame < self.last_frames[-1] - 1:
            data = (await self.viewer.receive(timeout=30)).data
            if isinstance(data, str):
                continue
            first, count = struct.unpack_from("<IH", data)
            # Latency counts from the earliest batch that covers any of these frames.
            self.stats.latencies_s.append(
                perf_counter() - self.sent_s[bisect_left(self.last_frames, first - 2e-3)]
            )
            self.stats.frames_seen += count
            self.stats.frames_skipped += first - next_frame
            seen, next_frame = seen + 1, first + count
            if not seen % _MESSAGES_PER_ANSWER:
                await self.viewer.send_json({"type": "seen", "messages": seen})


@cache
def _as_json(batch: Batch) -> str:
    triples = {name.partition("_")[0]: rows.tolist() for name, rows in batch.readings.items()}
    return json.dumps({"t": batch.time_s, **triples})
