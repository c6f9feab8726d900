"""A viewer. It has a small window, so a slow one skips frames and delays nobody."""

import asyncio
from time import monotonic

from pydantic import ValidationError

from kinetar_server import metrics
from kinetar_server.bus import Bus
from kinetar_server.concurrency import in_background
from kinetar_server.errors import ErrorCode, ServiceError, first_problem
from kinetar_server.streaming.airing import PRESENCE, ROLL_CALL_S, Word, subjects
from kinetar_server.streaming.limits import VIEWER_WINDOW_MESSAGES
from kinetar_server.streaming.messages import Seen, SenderPresence
from kinetar_server.streaming.peer import Peer
from kinetar_server.streaming.posing import FRAMES_HEADER


class Viewer:
    def __init__(self, bus: Bus, recording_id: int, peer: Peer) -> None:
        self._bus, self._peer = bus, peer
        self._presence, self._frames = subjects(recording_id)
        self._layout = b""
        self._sent = self._seen = self._next_frame = self._turn = 0
        self._connected: bool | None = None
        self._heard_s = 0.0

    async def watch(self) -> None:
        with (
            self._bus.listening(self._frames, self._offer),
            self._bus.listening(self._presence, self._hear),
        ):
            self._call_the_roll()
            self._show_sender(connected=bool(self._connected))
            async with in_background(self._keep_calling()):
                while True:
                    self._acknowledge(await self._peer.receive())

    async def _keep_calling(self) -> None:
        """A sender whose node has died says no goodbye."""
        while True:
            await asyncio.sleep(ROLL_CALL_S)
            self._call_the_roll()
            if monotonic() - self._heard_s > 1.5 * ROLL_CALL_S:
                self._show_sender(connected=False)

    def _call_the_roll(self) -> None:
        self._bus.publish(self._presence, PRESENCE.pack(Word.WHO_IS_THERE, 0))

    def _hear(self, message: bytes) -> None:
        word, turn = PRESENCE.unpack(message)
        if word == Word.WHO_IS_THERE or turn < self._turn:
            return
        is_new, self._turn, self._heard_s = turn > self._turn, turn, monotonic()
        self._show_sender(connected=word == Word.HERE)
        if is_new:
            self._call_the_roll()

    def _show_sender(self, *, connected: bool) -> None:
        if connected != self._connected:
            self._connected = connected
            self._peer.send(SenderPresence(connected=connected))

    def _offer(self, message: bytes) -> None:
        if self._sent - self._seen >= VIEWER_WINDOW_MESSAGES:
            metrics.DROPPED_POSE_MESSAGES.inc()
            return
        layout, _, frames = message.partition(b"\n")
        first, count, _ = FRAMES_HEADER.unpack_from(frames)
        if first < self._next_frame:  # They were shown before a break, but not yet stored.
            return
        if layout != self._layout:
            self._layout = layout
            self._peer.send(layout.decode())
        self._sent += 1
        self._next_frame = first + count
        self._peer.send(frames)

    def _acknowledge(self, message: str | bytes) -> None:
        try:
            seen = Seen.model_validate_json(message).messages
        except ValidationError as error:
            problem = first_problem(error)
            raise ServiceError(ErrorCode.BAD_MESSAGE, f"Bad `seen`: {problem}") from None
        if seen > self._sent:
            raise ServiceError(
                ErrorCode.BAD_MESSAGE,
                f"Only {self._sent} binary messages were sent: count those of this socket.",
            )
        self._seen = max(self._seen, seen)
