"""How much is read. docs/formats.md states these."""

from kinetar.errors import InputError

MIB = 2**20
MAX_FILE_BYTES = 4096 * MIB
"""Each, before and after unpacking."""
MAX_TOTAL_BYTES = 16384 * MIB
MAX_HELD_BYTES = 256 * MIB
"""For what is held in memory: JSON, a workbook, a pipe, an archive in an archive."""
MAX_MEMBERS = 10_000
MAX_NESTING = 3
MAX_ROWS = 20_000_000
MAX_COLUMNS = 1024
MAX_LINE_CHARS = 128 * 1024
MAX_DEVICES = 64

# Sensors' noise packs about threefold. Small files may do as they like.
_MAX_PACKING = 200
_HARMLESS_BYTES = 16 * MIB


def check_size(size_bytes: int, limit_bytes: int, what: str = "The file") -> None:
    if size_bytes > limit_bytes:
        raise InputError(f"{what} holds more than {limit_bytes // MIB:,} MiB: split the recording.")


def check_packing(unpacked_bytes: int, packed_bytes: int) -> None:
    if unpacked_bytes > max(_HARMLESS_BYTES, _MAX_PACKING * packed_bytes):
        raise InputError(
            f"It unpacks to more than {_MAX_PACKING} times its size, which no recording does: "
            "export it again."
        )


def check_count(count: int, limit: int, things: str) -> None:
    if count > limit:
        raise InputError(f"There are more than {limit:,} {things}: give one recording, or less.")
