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

from tests.bench.load import BATCH_S, KinetarStream, Stream, Tally, takes
from tests.server.clients import token_of
from tests.server.stores import sql
from tests.support.server import ServerProcess, enrol
from tests.support.waiting import wait_until

RAMP_S = 1  # Within which the streams begin.


@dataclass(frozen=True)
class Cost:
    streams: int
    cores: float
    tally: Tally

    @property
    def streams_per_core(self) -> float:
        return self.streams / self.cores

    def __str__(self) -> str:
        return (
            f"{self.streams:4} streams, {self.cores:.2f} cores, {self.streams_per_core:4.0f} per "
            f"core; {latencies(self.tally)}"
        )


def percentile_ms(times_s, percent: float) -> float:
    return round(1e3 * float(np.percentile(times_s, percent)), 1)


def latencies(tally: Tally) -> str:
    median_ms, p99_ms = (percentile_ms(tally.latencies_s, percent) for percent in (50, 99))
    late_ms = percentile_ms(tally.lateness_s, 99)
    return f"latency {median_ms} ms, p99 {p99_ms} ms (sent late by {late_ms} ms at p99)"


def family(pid: int) -> list[psutil.Process]:
    return [parent := psutil.Process(pid), *parent.children(recursive=True)]


def cpu_s(pid: int) -> float:
    """User and system time, of all threads and children."""
    return sum(sum(process.cpu_times()[:2]) for process in family(pid))


def client(url: str) -> aiohttp.ClientSession:
    jar = aiohttp.CookieJar(unsafe=True)
    return aiohttp.ClientSession(url, cookie_jar=jar, connector=aiohttp.TCPConnector(limit=0))


async def measure(pid: int, http: aiohttp.ClientSession, streams: list[Stream]) -> Cost:
    """From the first batch until the last is dealt with."""
    await asyncio.gather(*(stream.open(http) for stream in streams))
    gc.freeze()  # Our own pauses would count as the server's.
    before_s, start_s = cpu_s(pid), perf_counter() + BATCH_S
    starts_s = start_s + np.random.default_rng(0).uniform(0, RAMP_S, len(streams))
    await asyncio.gather(*map(type(streams[0]).play, streams, starts_s.tolist()))
    cores = (cpu_s(pid) - before_s) / (len(streams[0].batches) * BATCH_S)
    return Cost(len(streams), cores, streams[0].tally)


@contextmanager
def reference(kind: str) -> Iterator[Callable[[int, int], Awaitable[Cost]]]:
    """Starts it, and gives what measures it with so many streams for so many seconds."""

    async def cost(streams: int, duration_s: int) -> Cost:
        tally, as_json = Tally(), kind == "plain"
        load = [Stream(each, tally, as_json=as_json) for each in takes(duration_s, streams)]
        async with client(f"http://127.0.0.1:{int(process.stdout.readline())}") as http:
            return await measure(process.pid, http, load)

    command = [sys.executable, "-m", "tests.bench.references", kind]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        try:
            yield cost
        finally:
            process.kill()


@asynccontextmanager
async def clinic(patients: int):
    """`kinetar serve` as it comes, a signed-in clinician, and each patient's token."""
    # Beside the checkout's own files: the system's temporary folder may be in memory.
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
    members = family(pid)
    return len(members) == 3 and all(each.cpu_percent(0.05) == 0 for each in members)


def samples_after_a_kill(server: ServerProcess) -> int:
    server.kill()
    with server.open_database() as database:
        return database.read_blocking(sql, "SELECT sum(samples) FROM batches")[0][0]


def kinetar_streams(tokens: list[str], duration_s: int) -> list[KinetarStream]:
    tally, load = Tally(), takes(duration_s, len(tokens))
    return [KinetarStream(each, tally, token) for each, token in zip(load, tokens, strict=True)]


async def compare(plain: tuple[int, int], relay: tuple[int, int], ours: tuple[int, int]):
    """Each is given as streams and seconds. Gives their costs, and the samples that we lost."""
    with reference("plain") as cost_of_plain, reference("relay") as cost_of_relay:
        async with clinic(ours[0]) as (server, http, tokens):
            costs = {"plain": await cost_of_plain(*plain), "relay": await cost_of_relay(*relay)}
            streams = kinetar_streams(tokens, ours[1])
            costs["Kinetar"] = await measure(server.process.pid, http, streams)
            lost = costs["Kinetar"].tally.samples_sent - samples_after_a_kill(server)
    print("".join(f"\n{name:8} {cost}" for name, cost in costs.items()))
    return *costs.values(), lost
