"""Frames to viewers. Each has a small window, so a slow one skips frames and delays nobody."""

from collections.abc import Iterator
from contextlib import contextmanager

from pydantic import ValidationError

from kinetar_server.errors import ErrorCode, ServiceError, first_problem
from kinetar_server.streaming.limits import VIEWER_WINDOW_MESSAGES
from kinetar_server.streaming.messages import PoseLayout, Seen, SenderPresence
from kinetar_server.streaming.peer import Peer
from kinetar_server.streaming.posing import Frames


class Viewer:
    def __init__(self, peer: Peer) -> None:
        self.peer = peer
        self._layout: PoseLayout | None = None
        self._sent = self._seen = 0

    def offer(self, frames: Frames) -> None:
        if self._sent - self._seen >= VIEWER_WINDOW_MESSAGES:
            return
        if frames.layout != self._layout:
            self._layout = frames.layout
            self.peer.send(frames.layout)
        self._sent += 1
        self.peer.send(frames.payload)

    async def listen(self) -> None:
        while True:
            try:
                seen = Seen.model_validate_json(await self.peer.receive()).messages
            except ValidationError as error:
                problem = first_problem(error)
                raise ServiceError(ErrorCode.BAD_MESSAGE, f"Bad `seen`: {problem}") from None
            if seen > self._sent:
                raise ServiceError(
                    ErrorCode.BAD_MESSAGE,
                    f"Only {self._sent} binary messages were sent: count those of this socket.",
                )
            self._seen = max(self._seen, seen)


class Fanout:
    def __init__(self) -> None:
        self._viewers: dict[int, set[Viewer]] = {}
        self._connected: set[int] = set()

    @contextmanager
    def watching(self, recording_id: int, peer: Peer) -> Iterator[Viewer]:
        viewer = Viewer(peer)
        peer.send(SenderPresence(connected=recording_id in self._connected))
        viewers = self._viewers.setdefault(recording_id, set())
        viewers.add(viewer)
        try:
            yield viewer
        finally:
            viewers.remove(viewer)
            if not viewers:
                del self._viewers[recording_id]

    def announce_sender(self, recording_id: int, *, connected: bool) -> None:
        if connected != (recording_id in self._connected):
            self._connected ^= {recording_id}
            for viewer in self._viewers.get(recording_id, ()):
                viewer.peer.send(SenderPresence(connected=connected))

    def publish(self, recording_id: int, frames: Frames) -> None:
        for viewer in self._viewers.get(recording_id, ()):
            viewer.offer(frames)
