"""A zip archive that is streamed while it is written, so that it need not fit in memory."""

import asyncio
import io
import time
from collections.abc import AsyncIterable, AsyncIterator
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

ArchiveFile = tuple[str, bytes]
"""A file's path in the archive, and its content."""


class _UnseekableBuffer(io.RawIOBase):
    """An output that cannot seek, so that `ZipFile` never rewrites bytes that were already sent."""

    def __init__(self) -> None:
        self._written = bytearray()

    def write(self, data: bytes) -> int:  # type: ignore[override]
        self._written += data
        return len(data)

    def drain(self) -> bytes:
        """Return the bytes written since the last call, and empty the buffer."""
        written, self._written = self._written, bytearray()
        return bytes(written)


async def stream_zip(files: AsyncIterable[ArchiveFile]) -> AsyncIterator[bytes]:
    """Yield a zip archive of `files` in chunks: one per file, and then the archive's directory."""
    buffer = _UnseekableBuffer()
    with ZipFile(buffer, "w") as archive:
        async for name, content in files:
            member = ZipInfo(name, time.localtime()[:6])
            await asyncio.to_thread(archive.writestr, member, content, ZIP_DEFLATED)
            yield buffer.drain()
    yield buffer.drain()
