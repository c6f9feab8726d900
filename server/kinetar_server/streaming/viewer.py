"""Forwarding of live poses to one viewer.

Only a few messages may be unacknowledged, so a slow viewer skips frames and delays nobody else.
"""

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
    """One client that watches a recording live.

    Args:
        bus: The bus on which the recording's sender publishes.
        recording_id: The recording.
        peer: The viewer's socket.
    """

    def __init__(self, bus: Bus, recording_id: int, peer: Peer) -> None:
        self._bus, self._peer = bus, peer
        self._presence_subject, self._frames_subject = subjects(recording_id)
        self._layout = b""
        self._sent = self._seen = self._next_frame = self._epoch = 0
        self._connected: bool | None = None
        self._last_presence_s = 0.0

    async def watch(self) -> None:
        """Forward the sender's presence and frames, until cancelled.

        Raises:
            ServiceError: With `bad-message`, if the viewer sends an invalid acknowledgement.
            ConnectionError: If the viewer disconnects.
        """
        with (
            self._bus.subscribed(self._frames_subject, self._on_frames),
            self._bus.subscribed(self._presence_subject, self._on_presence),
        ):
            self._probe()
            self._report_presence(connected=bool(self._connected))
            async with in_background(self._keep_probing()):
                while True:
                    self._acknowledge(await self._peer.receive())

    async def _keep_probing(self) -> None:
        """Probe the sender regularly, because a node that crashes announces no disconnection."""
        while True:
            await asyncio.sleep(PROBE_INTERVAL_S)
            self._probe()
            if monotonic() - self._last_presence_s > 1.5 * PROBE_INTERVAL_S:
                self._report_presence(connected=False)

    def _probe(self) -> None:
        self._bus.publish(self._presence_subject, PRESENCE.pack(PresenceKind.PROBE, 0))

    def _on_presence(self, message: bytes) -> None:
        kind, epoch = PRESENCE.unpack(message)
        if kind == PresenceKind.PROBE or epoch < self._epoch:
            return
        is_new, self._epoch, self._last_presence_s = epoch > self._epoch, epoch, monotonic()
        self._report_presence(connected=kind == PresenceKind.CONNECTED)
        if is_new:
            self._probe()

    def _report_presence(self, *, connected: bool) -> None:
        if connected != self._connected:
            self._connected = connected
            self._peer.send(SenderPresence(connected=connected))

    def _on_frames(self, message: bytes) -> None:
        if self._sent - self._seen >= VIEWER_WINDOW_MESSAGES:
            metrics.DROPPED_POSE_MESSAGES.inc()
            return
        layout, _, frames = message.partition(b"\n")
        first, count, _ = FRAMES_HEADER.unpack_from(frames)
        # A resumed sender repeats samples that were shown but not stored before it disconnected.
        if first < self._next_frame:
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
