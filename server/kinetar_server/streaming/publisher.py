"""A sender on the bus. Viewers, on any node, call the roll; only then are poses worked out."""

import struct
from collections.abc import Iterator
from contextlib import contextmanager
from enum import IntEnum
from time import monotonic

from kinetar_server.core.bus import Bus
from kinetar_server.core.errors import ErrorCode, ServiceError
from kinetar_server.streaming.peer import Peer

PROBE_INTERVAL_S = 2.0
PRESENCE = struct.Struct("<BI")
"""A `PresenceKind`, and the sender's epoch."""


class PresenceKind(IntEnum):
    PROBE = 0
    CONNECTED = 1
    DISCONNECTED = 2


def subjects(recording_id: int) -> tuple[str, str]:
    """For presence, and for frames."""
    return f"presence.{recording_id}", f"frames.{recording_id}"


class Publisher:
    def __init__(self, bus: Bus, recording_id: int, epoch: int, peer: Peer) -> None:
        self._bus, self._epoch, self._peer = bus, epoch, peer
        self._presence, self._frames = subjects(recording_id)
        self._watched_until_s = 0.0

    @contextmanager
    def announced(self) -> Iterator[None]:
        with self._bus.subscribed(self._presence, self._hear):
            self._say(PresenceKind.CONNECTED)
            try:
                yield
            finally:
                self._say(PresenceKind.DISCONNECTED)

    @property
    def is_watched(self) -> bool:
        return monotonic() < self._watched_until_s

    def publish(self, frames: bytes) -> None:
        self._bus.publish(self._frames, frames)

    def _hear(self, message: bytes) -> None:
        kind, epoch = PRESENCE.unpack(message)
        if kind == PresenceKind.PROBE:
            self._watched_until_s = monotonic() + 3 * PROBE_INTERVAL_S
            self._say(PresenceKind.CONNECTED)
        elif epoch > self._epoch:
            self._peer.refuse(
                ServiceError(ErrorCode.SUPERSEDED, "Another socket has taken over this recording.")
            )

    def _say(self, kind: PresenceKind) -> None:
        self._bus.publish(self._presence, PRESENCE.pack(kind, self._epoch))
