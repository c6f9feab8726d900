"""WebSocket frames, written straight to the transport and not through aiohttp.

aiohttp's `send_frame` has to be awaited, while poses are published from synchronous callbacks.
Using it therefore takes a queue and a writer task for each socket, and waking that task adds to the
CPU time of every frame. docs/performance.md gives the figures.

Sharing the transport with aiohttp is safe because compression is off, and both write whole frames.
"""

import asyncio
import struct

# A frame's first byte: the FIN bit, and the opcode.
_TEXT, _BINARY, _PING = 0x81, 0x82, 0x89


class FrameWriter:
    """Writes unmasked, unfragmented frames as in RFC 6455, section 5.2, without ever waiting.

    The transport buffers what the peer does not read, so the caller has to limit that buffer.

    Args:
        transport: The transport of a WebSocket whose handshake is complete.
    """

    def __init__(self, transport: asyncio.WriteTransport) -> None:
        self._write = transport.write

    def send_bytes(self, payload: bytes) -> None:
        """Write `payload` as a binary frame."""
        self._write(_encode(_BINARY, payload))

    def send_text(self, text: str) -> None:
        """Write `text` as a text frame."""
        self._write(_encode(_TEXT, text.encode()))

    def ping(self) -> None:
        """Write an empty ping frame."""
        self._write(_encode(_PING, b""))


def _encode(first_byte: int, payload: bytes) -> bytes:
    if (size := len(payload)) < 126:
        return bytes((first_byte, size)) + payload
    if size < 2**16:
        return struct.pack("!BBH", first_byte, 126, size) + payload
    return struct.pack("!BBQ", first_byte, 127, size) + payload
