"""A zip archive that is sent while it is made, so that its size does not matter."""

import asyncio
import io
import time
from collections.abc import AsyncIterable, AsyncIterator
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

File = tuple[str, bytes]
"""Its path in the archive, and its content."""


class _Pipe(io.RawIOBase):
    """It cannot seek, so `ZipFile` never goes back to what has been sent."""

    def __init__(self) -> None:
        self._written = bytearray()

    def write(self, data: bytes) -> int:  # type: ignore[override]
        self._written += data
        return len(data)

    def take(self) -> bytes:
        taken, self._written = self._written, bytearray()
        return bytes(taken)


async def stream_zip(files: AsyncIterable[File]) -> AsyncIterator[bytes]:
    pipe = _Pipe()
    with ZipFile(pipe, "w") as archive:
        async for name, content in files:
            member = ZipInfo(name, time.localtime()[:6])
            await asyncio.to_thread(archive.writestr, member, content, ZIP_DEFLATED)
            yield pipe.take()
    yield pipe.take()
