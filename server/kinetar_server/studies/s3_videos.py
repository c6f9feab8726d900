"""Videos in an S3-compatible store. Its address and keys come from the `AWS_*` variables."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import timedelta
from pathlib import Path
from uuid import UUID

from obstore.exceptions import BaseError
from obstore.store import S3Store

from kinetar_server.core.errors import ErrorCode, ServiceError


class S3VideoFiles:
    """The `VideoFiles` in the bucket and under the prefix of an `s3://` `url`."""

    def __init__(self, url: str) -> None:
        with _translate_s3_errors():
            retry_timeout = timedelta(seconds=20)
            self._store = S3Store.from_url(url, retry_config={"retry_timeout": retry_timeout})

    async def put(self, name: UUID, file: Path) -> None:
        """Upload `file` as the video `name`."""
        with _translate_s3_errors():
            await self._store.put_async(f"{name}.mp4", file)

    async def size_bytes(self, name: UUID) -> int | None:
        """Return the size of the video `name`, or None if it does not exist."""
        with _translate_s3_errors(), suppress(FileNotFoundError):
            return (await self._store.head_async(f"{name}.mp4"))["size"]
        return None

    async def read(self, name: UUID, start: int, stop: int) -> bytes:
        """Return the bytes of the video `name` from `start` up to, but excluding, `stop`."""
        with _translate_s3_errors():
            return bytes(await self._store.get_range_async(f"{name}.mp4", start=start, end=stop))

    async def delete(self, name: UUID) -> None:
        """Delete the video `name`, if it exists."""
        with _translate_s3_errors(), suppress(FileNotFoundError):
            await self._store.delete_async(f"{name}.mp4")


@contextmanager
def _translate_s3_errors() -> Iterator[None]:
    try:
        yield
    except (BaseError, OSError) as error:
        raise ServiceError(
            ErrorCode.STORAGE_FAILED,
            f"The video store failed ({type(error).__name__}): "
            "check KINETAR_VIDEOS and the AWS_* variables.",
        ) from None
