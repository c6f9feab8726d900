"""Starts each kind of server in a process of its own, and measures it under load."""

import asyncio
import gc
import subprocess
import sys
from collections.abc import Awaitable, Callable, Iterator
from contextlib import asynccontextmanager, contextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter

import aiohttp
import numpy as np
import psutil

from tests.bench.load import BATCH_S, KinetarStream, Statistics, Stream, batches_per_stream
from tests.server.clients import token_of
from tests.server.stores import sql
from tests.support.server import ServerProcess, enrol
from tests.support.waiting import wait_until

RAMP_S = 1  # The streams start at random times within this period.


@dataclass(frozen=True)
class Cost:
    streams: int
    cores: float
    stats: Statistics

    @property
    def streams_per_core(self) -> float:
        return self.streams / self.cores

    def __str__(self) -> str:
        return (
            f"{self.streams:4} streams, {self.cores:.2f} cores, {self.streams_per_core:4.0f} per "
            f"core; {latencies(self.stats)}"
        )


def percentile_ms(times_s, percent: float) -> float:
    return round(1e3 * float(np.percentile(times_s, percent)), 1)


def latencies(stats: Statistics) -> str:
    median_ms, p99_ms = (percentile_ms(stats.latencies_s, percent) for percent in (50, 99))
    late_ms = percentile_ms(stats.lateness_s, 99)
    return f"latency {median_ms} ms, p99 {p99_ms} ms (sent late by {late_ms} ms at p99)"


def process_tree(pid: int) -> list[psutil.Process]:
    return [parent := psutil.Process(pid), *parent.children(recursive=True)]


def cpu_s(pid: int) -> float:
    """Return the user and system time of a process, including its threads and children."""
    return sum(sum(process.cpu_times()[:2]) for process in process_tree(pid))


def client(url: str) -> aiohttp.ClientSession:
    jar = aiohttp.CookieJar(unsafe=True)
    return aiohttp.ClientSession(url, cookie_jar=jar, connector=aiohttp.TCPConnector(limit=0))


async def measure(pid: int, http: aiohttp.ClientSession, streams: list[Stream]) -> Cost:
    """Return the server's cost from the first batch until it has handled the last."""
    await asyncio.gather(*(stream.open(http) for stream in streams))
    gc.freeze()  # Collections in this process would count as the server's latency.
    before_s, start_s = cpu_s(pid), perf_counter() + BATCH_S
    starts_s = start_s + np.random.default_rng(0).uniform(0, RAMP_S, len(streams))
    await asyncio.gather(*map(type(streams[0]).play, streams, starts_s.tolist()))
    cores = (cpu_s(pid) - before_s) / (len(streams[0].batches) * BATCH_S)
    return Cost(len(streams), cores, streams[0].stats)


@contextmanager
def reference_server(kind: str) -> Iterator[Callable[[int, int], Awaitable[Cost]]]:
    """Start a reference server, and yield `cost(streams, duration_s)`, which measures it."""

    async def cost(streams: int, duration_s: int) -> Cost:
        stats, as_json = Statistics(), kind == "plain"
        load = [
            Stream(each, stats, as_json=as_json) for each in batches_per_stream(duration_s, streams)
        ]
        async with client(f"http://127.0.0.1:{int(process.stdout.readline())}") as http:
            return await measure(process.pid, http, load)

    command = [sys.executable, "-m", "tests.bench.references", kind]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        try:
            yield cost
        finally:
            process.kill()


@asynccontextmanager
async def kinetar_server(patients: int):
    """Yield a server with default settings, a signed-in client and each patient's token."""
    # The data lies in the checkout, because the system's temporary folder may be in memory.
    with (
        TemporaryDirectory(prefix="kinetar-data-bench-", dir=Path.cwd()) as folder,
        ServerProcess(Path(folder, "data")) as server,
    ):
        with server.open_database() as database, database.transaction() as session:
            links = [enrol(session, f"P-{n}", server.url).link for n in range(patients)]
        async with client(server.url) as http:
            sign_in = {"token": token_of(server.new_sign_in_link())}
            await http.post("/api/v1/session/link", json=sign_in, raise_for_status=True)
            wait_until(lambda: _has_warmed_up(server.process.pid))
            yield server, http, list(map(token_of, links))


def _has_warmed_up(pid: int) -> bool:
    members = process_tree(pid)
    return len(members) == 3 and all(each.cpu_percent(0.05) == 0 for each in members)


def samples_after_a_kill(server: ServerProcess) -> int:
    server.kill()
    with server.open_database() as database:
        return database.read_blocking(sql, "SELECT sum(samples) FROM batches")[0][0]


def kinetar_streams(tokens: list[str], duration_s: int) -> list[KinetarStream]:
    stats, load = Statistics(), batches_per_stream(duration_s, len(tokens))
    return [KinetarStream(each, stats, token) for each, token in zip(load, tokens, strict=True)]


async def compare(plain: tuple[int, int], relay: tuple[int, int], ours: tuple[int, int]):
    """Return the cost of each server at (streams, seconds), and the samples that Kinetar lost."""
    with reference_server("plain") as cost_of_plain, reference_server("relay") as cost_of_relay:
        async with kinetar_server(ours[0]) as (server, http, tokens):
            costs = {"plain": await cost_of_plain(*plain), "relay": await cost_of_relay(*relay)}
            streams = kinetar_streams(tokens, ours[1])
            costs["Kinetar"] = await measure(server.process.pid, http, streams)
            lost = costs["Kinetar"].stats.samples_sent - samples_after_a_kill(server)
    print("".join(f"\n{name:8} {cost}" for name, cost in costs.items()))
    return *costs.values(), lost
