"""The servers that Kinetar is measured against, on the same HTTP library and event loop.

They store nothing, check no token and expect no answer from a viewer.
"""

import json
import socket
import sys

import numpy as np
import uvloop
from ahrs.filters import Madgwick
from aiohttp import web
from scipy.spatial.transform import Rotation, Slerp

FRAME_RATE_HZ = 60


def relay():
    """Return a handler that forwards each batch unchanged."""

    async def forward(batch, viewer):
        await viewer.send_bytes(batch)

    return forward


def plain():
    """Return a handler that uses JSON, Madgwick's filter per sample and a Slerp per batch."""
    madgwick, last_s, wxyz = Madgwick(frequency=100), -0.01, np.array([1.0, 0, 0, 0])

    async def pose(text, viewer):
        nonlocal last_s, wxyz
        batch = {name: np.array(values) for name, values in json.loads(text).items()}
        times_s, orientations = [last_s, *batch["t"]], [wxyz]
        for readings in zip(batch["gyro"], batch["accel"], batch["mag"], strict=True):
            orientations.append(wxyz := madgwick.updateMARG(wxyz, *readings))
        first, last_s = int(last_s * FRAME_RATE_HZ // 1) + 1, times_s[-1]
        frames_s = np.arange(first, last_s * FRAME_RATE_HZ // 1 + 1) / FRAME_RATE_HZ
        between = Slerp(times_s, Rotation.from_quat(orientations, scalar_first=True))
        rotations = between(frames_s.clip(times_s[0], last_s)).as_quat().tolist()
        await viewer.send_json({"first": first, "rotations": rotations})

    return pose


def serve(new_stream) -> None:
    viewers = {}

    async def connect(request):
        peer = web.WebSocketResponse(compress=False)
        await peer.prepare(request)
        name, forward = request.match_info["name"], new_stream()
        if request.match_info["role"] == "watch":
            viewers[name] = peer
        async for message in peer:
            await forward(message.data, viewers[name])
        return peer

    app = web.Application()
    app.router.add_get("/{role}/{name}", connect)
    listener = socket.create_server(("127.0.0.1", 0))
    print(listener.getsockname()[1], flush=True)
    web.run_app(app, sock=listener, print=None, loop=uvloop.new_event_loop())


if __name__ == "__main__":
    serve({"plain": plain, "relay": relay}[sys.argv[1]])
