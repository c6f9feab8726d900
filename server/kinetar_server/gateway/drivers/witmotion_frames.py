"""Splits a WitMotion sensor's byte stream into frames, and decodes them."""

import math
import struct

from kinetar_server.gateway.drivers.base import Sample

FRAME_BYTES = 20
START, SAMPLE, REPLY = 0x55, 0x61, 0x71
ACCEL_MS2_PER_COUNT = 16 * 9.80665 / 32768
GYRO_RADS_PER_COUNT = math.radians(2000) / 32768
FIELD_UT_PER_COUNT = {2: 0.15, 3: 0.013, 4: 0.058, 5: 0.098, 6: 1 / 150, 7: 0.02}
FALLBACK_UT_PER_COUNT = (0.1, 1 / 120)
EARTH_FIELD_UT = 50
EMPTY_CENTIVOLTS, FULL_CENTIVOLTS = 340, 396


class FrameParser:
    """One sensor's receive buffer. Frames have no checksum, so only their headers delimit them."""

    def __init__(self) -> None:
        self._rest = b""

    def push(self, value: bytes) -> list[bytes]:
        """Return the frames that the notification `value` completes, skipping stray bytes."""
        # A frame whose end was lost must not be completed from the next whole frames.
        is_whole = len(value) % FRAME_BYTES == 0 and len(value) > 0 and _may_start_frame(value, 0)
        stream = value if is_whole else self._rest + value
        frames, at = [], 0
        while at + FRAME_BYTES <= len(stream):
            # Data can contain a header's bytes, so the next frame's header must follow.
            if _may_start_frame(stream, at) and _may_start_frame(stream, at + FRAME_BYTES):
                frames.append(stream[at : at + FRAME_BYTES])
                at += FRAME_BYTES
            else:
                at += 1
        self._rest = stream[at:]
        return frames


def _may_start_frame(stream: bytes, at: int) -> bool:
    """Return whether the bytes at `at` are a header, as far as they have arrived."""
    return stream[at : at + 2] in (
        b"",
        bytes([START]),
        bytes([START, SAMPLE]),
        bytes([START, REPLY]),
    )


def decode_sample(frame: bytes) -> Sample:
    """Return the sample in a `SAMPLE` frame. The sensor's own angles are not used."""
    ax, ay, az = (count * ACCEL_MS2_PER_COUNT for count in struct.unpack_from("<3h", frame, 2))
    gx, gy, gz = (count * GYRO_RADS_PER_COUNT for count in struct.unpack_from("<3h", frame, 8))
    return Sample((ax, ay, az), (gx, gy, gz))


def decode_reply(frame: bytes) -> tuple[int, tuple[int, int, int]]:
    """Return the register that a `REPLY` frame answers, and the values of it and the next two."""
    register, first, second, third = struct.unpack_from("<H3h", frame, 2)
    return register, (first, second, third)


def field_ut_per_count(magnetometer_type: int | None, counts: tuple[int, int, int]) -> float:
    """Return the scale of the magnetometer.

    Args:
        magnetometer_type: The value of register 0x72, or None if the sensor did not answer.
        counts: A reading. For an unknown type, it selects whichever of the maker's two other
            published scales gives a strength nearer to the Earth's field.
    """
    if magnetometer_type in FIELD_UT_PER_COUNT:
        return FIELD_UT_PER_COUNT[magnetometer_type]
    coarse, fine = FALLBACK_UT_PER_COUNT
    return fine if math.hypot(*counts) * math.sqrt(coarse * fine) > EARTH_FIELD_UT else coarse


def battery_pct(centivolts: int) -> int:
    """Return a rough charge for the battery's voltage `centivolts`, linear from empty to full."""
    share = (centivolts - EMPTY_CENTIVOLTS) / (FULL_CENTIVOLTS - EMPTY_CENTIVOLTS)
    return max(0, min(100, math.floor(100 * share + 0.5)))
