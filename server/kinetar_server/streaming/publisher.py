"""Publication of a sender's presence and live poses on the bus.

Viewers on any node send probes at regular intervals, and the sender's node answers each. Poses are
only computed while probes keep arriving.
"""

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
"""The layout of a presence message: a `PresenceKind`, and the sender's epoch."""


class PresenceKind(IntEnum):
    """The type of a presence message. Viewers send `PROBE`, and publishers send the others."""

    PROBE = 0
    CONNECTED = 1
    DISCONNECTED = 2


def subjects(recording_id: int) -> tuple[str, str]:
    """Return the bus subjects of the presence messages and of the frames of `recording_id`."""
    return f"presence.{recording_id}", f"frames.{recording_id}"


class Publisher:
    """Represents one sender's connection on the bus.

    Args:
        bus: The bus that viewers listen on.
        recording_id: The recording that the sender is streaming.
        epoch: The connection's epoch. A connection with a higher one supersedes it.
        peer: The sender, which is refused if it is superseded.
    """

    def __init__(self, bus: Bus, recording_id: int, epoch: int, peer: Peer) -> None:
        self._bus, self._epoch, self._peer = bus, epoch, peer
        self._presence_subject, self._frames_subject = subjects(recording_id)
        self._watched_until_s = 0.0

    @contextmanager
    def announce_presence(self) -> Iterator[None]:
        """Announce the sender as connected, and answer probes, until the context ends."""
        with self._bus.subscribed(self._presence_subject, self._on_presence):
            self._publish_presence(PresenceKind.CONNECTED)
            try:
                yield
            finally:
                self._publish_presence(PresenceKind.DISCONNECTED)

    @property
    def is_watched(self) -> bool:
        """Whether a viewer has sent a probe recently."""
        return monotonic() < self._watched_until_s

    def publish(self, frames: bytes) -> None:
        """Send the encoded `frames` to all viewers of the recording."""
        self._bus.publish(self._frames_subject, frames)

    def _on_presence(self, message: bytes) -> None:
        kind, epoch = PRESENCE.unpack(message)
        if kind == PresenceKind.PROBE:
            self._watched_until_s = monotonic() + 3 * PROBE_INTERVAL_S
            self._publish_presence(PresenceKind.CONNECTED)
        elif epoch > self._epoch:
            self._peer.refuse(
                ServiceError(ErrorCode.SUPERSEDED, "Another socket has taken over this recording.")
            )

    def _publish_presence(self, kind: PresenceKind) -> None:
        self._bus.publish(self._presence_subject, PRESENCE.pack(kind, self._epoch))
