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
    def __init__(self, url: str) -> None:
        with _naming_faults():
            patience = timedelta(seconds=20)
            self._store = S3Store.from_url(url, retry_config={"retry_timeout": patience})

    async def put(self, name: UUID, file: Path) -> None:
        with _naming_faults():
            await self._store.put_async(f"{name}.mp4", file)

    async def size_bytes(self, name: UUID) -> int | None:
        with _naming_faults(), suppress(FileNotFoundError):
            return (await self._store.head_async(f"{name}.mp4"))["size"]
        return None

    async def read(self, name: UUID, start: int, stop: int) -> bytes:
        with _naming_faults():
            return bytes(await self._store.get_range_async(f"{name}.mp4", start=start, end=stop))

    async def delete(self, name: UUID) -> None:
        with _naming_faults(), suppress(FileNotFoundError):
            await self._store.delete_async(f"{name}.mp4")


@contextmanager
def _naming_faults() -> Iterator[None]:
    try:
        yield
    except (BaseError, OSError) as error:
        raise ServiceError(
            ErrorCode.STORAGE_FAILED,
            f"The video store failed ({type(error).__name__}): "
            "check KINETAR_VIDEOS and the AWS_* variables.",
        ) from None
