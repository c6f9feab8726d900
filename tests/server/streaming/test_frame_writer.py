"""Our frames, compared byte for byte with those of the `websockets` library."""

from types import SimpleNamespace

import pytest
from websockets.frames import Frame, Opcode

from kinetar_server.streaming.frame_writer import FrameWriter

SIZES_AROUND_EACH_LENGTH_ENCODING = [0, 1, 125, 126, 127, 2**16 - 1, 2**16, 2**16 + 1]


def writes_of(send) -> list[bytes]:
    writes = []
    send(FrameWriter(SimpleNamespace(write=writes.append)))
    return writes


@pytest.mark.parametrize("size", SIZES_AROUND_EACH_LENGTH_ENCODING)
def test_a_binary_frame_is_written_whole(size):
    payload = bytes(n % 251 for n in range(size))
    expected = Frame(Opcode.BINARY, payload).serialize(mask=False)
    assert writes_of(lambda writer: writer.send_bytes(payload)) == [expected]


def test_the_length_of_a_text_frame_counts_bytes_and_not_characters():
    text = "°" * 100
    expected = Frame(Opcode.TEXT, text.encode()).serialize(mask=False)
    assert writes_of(lambda writer: writer.send_text(text)) == [expected]


def test_a_ping_is_empty():
    assert writes_of(FrameWriter.ping) == [Frame(Opcode.PING, b"").serialize(mask=False)]
