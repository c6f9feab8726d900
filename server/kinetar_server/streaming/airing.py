"""A sender on the bus. Viewers, on any node, call the roll; only then are poses worked out."""

import struct
from collections.abc import Iterator
from contextlib import contextmanager
from enum import IntEnum
from time import monotonic

from kinetar_server.bus import Bus
from kinetar_server.errors import ErrorCode, ServiceError
from kinetar_server.streaming.peer import Peer

ROLL_CALL_S = 2.0
PRESENCE = struct.Struct("<BI")
"""A `Word`, and the sender's turn."""


class Word(IntEnum):
    WHO_IS_THERE = 0
    HERE = 1
    GONE = 2


def subjects(recording_id: int) -> tuple[str, str]:
    """For presence, and for frames."""
    return f"presence.{recording_id}", f"frames.{recording_id}"


class Airing:
    def __init__(self, bus: Bus, recording_id: int, turn: int, peer: Peer) -> None:
        self._bus, self._turn, self._peer = bus, turn, peer
        self._presence, self._frames = subjects(recording_id)
        self._watched_until_s = 0.0

    @contextmanager
    def on_air(self) -> Iterator[None]:
        with self._bus.listening(self._presence, self._hear):
            self._say(Word.HERE)
            try:
                yield
            finally:
                self._say(Word.GONE)

    @property
    def is_watched(self) -> bool:
        return monotonic() < self._watched_until_s

    def publish(self, frames: bytes) -> None:
        self._bus.publish(self._frames, frames)

    def _hear(self, message: bytes) -> None:
        word, turn = PRESENCE.unpack(message)
        if word == Word.WHO_IS_THERE:
            self._watched_until_s = monotonic() + 3 * ROLL_CALL_S
            self._say(Word.HERE)
        elif turn > self._turn:
            self._peer.refuse(
                ServiceError(ErrorCode.SUPERSEDED, "Another socket has taken over this recording.")
            )

    def _say(self, word: Word) -> None:
        self._bus.publish(self._presence, PRESENCE.pack(word, self._turn))
