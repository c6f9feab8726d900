"""The CPU time of one WebSocket frame: through `FrameWriter`, and through aiohttp's public API."""

import asyncio
import sys
from collections import deque
from statistics import median
from time import process_time

import uvloop
from aiohttp import WSMsgType, web
from websockets.asyncio.client import connect

from kinetar_server.streaming.frame_writer import FrameWriter

# As in `make bench-live`: 200 viewers get 20 messages a second each, in rounds that are 5 ms apart.
SOCKETS, FRAMES_PER_ROUND, ROUND_S = 200, 20, 0.005
ROUNDS, REPEATS = 600, 5
PAYLOAD = bytes(350)


class Viewer:
    """One socket on the server's side, with each way of sending to it."""

    def __init__(self, socket, transport):
        self._socket, self._frames = socket, FrameWriter(transport)
        self._queue, self._waiter = deque(), None

    def send_nothing(self):
        """Stand for the cost of the benchmark's own loop."""

    def send_directly(self):
        self._frames.send_bytes(PAYLOAD)

    def send_through_aiohttp(self):
        self._queue.append(PAYLOAD)
        if not self._waiter.done():
            self._waiter.set_result(None)

    async def write_queued(self):
        while True:
            self._waiter = asyncio.get_running_loop().create_future()
            await self._waiter
            while self._queue:
                await self._socket.send_frame(self._queue.popleft(), WSMsgType.BINARY)


def test_direct_writes_are_cheaper_than_the_public_api():
    loop_us, direct_us, public_us = uvloop.run(_measure())
    direct_us, public_us = direct_us - loop_us, public_us - loop_us
    print(f"\nCPU time per frame: {direct_us:.1f} µs directly, {public_us:.1f} µs through aiohttp")
    assert direct_us < public_us


async def _measure() -> list[float]:
    viewers = []

    async def accept(request):
        socket = web.WebSocketResponse(compress=False)
        await socket.prepare(request)
        viewers.append(viewer := Viewer(socket, request.transport))
        await viewer.write_queued()

    app = web.Application()
    app.router.add_get("/", accept)
    runner = web.AppRunner(app, shutdown_timeout=0.1)
    await runner.setup()
    await web.TCPSite(runner, "127.0.0.1", 0).start()
    url = f"ws://127.0.0.1:{runner.addresses[0][1]}/"
    readers = await asyncio.create_subprocess_exec(sys.executable, __file__, url)
    try:
        while len(viewers) < SOCKETS:
            assert readers.returncode is None
            await asyncio.sleep(0.1)
        ways = (Viewer.send_nothing, Viewer.send_directly, Viewer.send_through_aiohttp)
        runs = [[await _cpu_us_per_frame(viewers, way) for way in ways] for _ in range(REPEATS)]
        return list(map(median, zip(*runs, strict=True)))
    finally:
        readers.kill()
        await readers.wait()
        await runner.cleanup()


async def _cpu_us_per_frame(viewers, send) -> float:
    started_s = process_time()
    for number in range(ROUNDS):
        first = number * FRAMES_PER_ROUND % SOCKETS
        for viewer in viewers[first : first + FRAMES_PER_ROUND]:
            send(viewer)
        await asyncio.sleep(ROUND_S)
    return 1e6 * (process_time() - started_s) / (ROUNDS * FRAMES_PER_ROUND)


async def _read_all_sockets(url):
    """Run in a process of its own, so that reading is not counted."""

    async def read():
        async with connect(url, proxy=None, ping_interval=None) as socket:
            async for _ in socket:
                pass

    await asyncio.gather(*(read() for _ in range(SOCKETS)))


if __name__ == "__main__":
    uvloop.run(_read_all_sockets(sys.argv[1]))
