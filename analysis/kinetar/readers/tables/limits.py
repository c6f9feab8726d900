"""Limits on the size of the input. docs/formats.md lists them for users."""

from kinetar.errors import InputError

MIB = 2**20
MAX_FILE_BYTES = 32 * 1024 * MIB
"""The limit for each file, both before and after decompression."""
MAX_TOTAL_BYTES = 64 * 1024 * MIB
MAX_HELD_BYTES = 256 * MIB
"""The limit for input that is held in memory: JSON, a workbook, a pipe or a nested archive."""
MAX_MEMBERS = 10_000
MAX_NESTING = 3
MAX_ROWS = 130_000_000
"""This admits two weeks at 100 Hz, or one at 200 Hz."""
MAX_TASK_ROWS = 5_000_000
"""No task has more, since that is over ten minutes at 8,000 Hz."""
PREVIEW_ROWS = 500_000
MAX_UNSPOOLED_BYTES = 64 * MIB
"""The readings of a source that is read in parts go to temporary files beyond this size."""
MAX_COLUMNS = 1024
MAX_LINE_CHARS = 128 * 1024
MAX_DEVICES = 64

# Noisy sensor data compresses about threefold, so a far higher ratio indicates a zip bomb. Small
# files cannot do harm, and are exempt.
_MAX_COMPRESSION_RATIO = 200
_RATIO_EXEMPT_BYTES = 16 * MIB


def check_size(size_bytes: int, limit_bytes: int, what: str = "The file") -> None:
    """Raise `InputError` if `size_bytes` exceeds `limit_bytes`. The message starts with `what`."""
    if size_bytes > limit_bytes:
        raise InputError(f"{what} holds more than {limit_bytes // MIB:,} MiB: split the recording.")


def check_compression_ratio(unpacked_bytes: int, packed_bytes: int) -> None:
    """Raise `InputError` if `unpacked_bytes` is implausibly large for `packed_bytes`."""
    if unpacked_bytes > max(_RATIO_EXEMPT_BYTES, _MAX_COMPRESSION_RATIO * packed_bytes):
        raise InputError(
            f"It unpacks to more than {_MAX_COMPRESSION_RATIO} times its size, which no "
            "recording does: export it again."
        )


def check_count(count: int, limit: int, things: str) -> None:
    """Raise `InputError` if `count` exceeds `limit`. `things` names what was counted."""
    if count > limit:
        raise InputError(f"There are more than {limit:,} {things}: give one recording, or less.")
