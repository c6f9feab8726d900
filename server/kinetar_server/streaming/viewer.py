"""A viewer. It has a small window, so a slow one skips frames and delays nobody."""

import asyncio
from time import monotonic

from pydantic import ValidationError

from kinetar_server.core.bus import Bus
from kinetar_server.core.concurrency import in_background
from kinetar_server.core.errors import ErrorCode, ServiceError, describe_validation_error
from kinetar_server.streaming import metrics
from kinetar_server.streaming.limits import VIEWER_WINDOW_MESSAGES
from kinetar_server.streaming.peer import Peer
from kinetar_server.streaming.posing import FRAMES_HEADER
from kinetar_server.streaming.publisher import PRESENCE, PROBE_INTERVAL_S, PresenceKind, subjects
from kinetar_server.streaming.schemas import Seen, SenderPresence


class Viewer:
    def __init__(self, bus: Bus, recording_id: int, peer: Peer) -> None:
        self._bus, self._peer = bus, peer
        self._presence, self._frames = subjects(recording_id)
        self._layout = b""
        self._sent = self._seen = self._next_frame = self._epoch = 0
        self._connected: bool | None = None
        self._heard_s = 0.0

    async def watch(self) -> None:
        with (
            self._bus.subscribed(self._frames, self._offer),
            self._bus.subscribed(self._presence, self._hear),
        ):
            self._probe()
            self._show_sender(connected=bool(self._connected))
            async with in_background(self._keep_probing()):
                while True:
                    self._acknowledge(await self._peer.receive())

    async def _keep_probing(self) -> None:
        """A sender whose node has died says no goodbye."""
        while True:
            await asyncio.sleep(PROBE_INTERVAL_S)
            self._probe()
            if monotonic() - self._heard_s > 1.5 * PROBE_INTERVAL_S:
                self._show_sender(connected=False)

    def _probe(self) -> None:
        self._bus.publish(self._presence, PRESENCE.pack(PresenceKind.PROBE, 0))

    def _hear(self, message: bytes) -> None:
        kind, epoch = PRESENCE.unpack(message)
        if kind == PresenceKind.PROBE or epoch < self._epoch:
            return
        is_new, self._epoch, self._heard_s = epoch > self._epoch, epoch, monotonic()
        self._show_sender(connected=kind == PresenceKind.CONNECTED)
        if is_new:
            self._probe()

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
            problem = describe_validation_error(error)
            raise ServiceError(ErrorCode.BAD_MESSAGE, f"Bad `seen`: {problem}") from None
        if seen > self._sent:
            raise ServiceError(
                ErrorCode.BAD_MESSAGE,
                f"Only {self._sent} binary messages were sent: count those of this socket.",
            )
        self._seen = max(self._seen, seen)
