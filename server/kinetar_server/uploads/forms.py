"""Parsing of multipart forms whose file fields are named after sensor placements."""

from collections.abc import AsyncIterator
from typing import TypeVar
from urllib.parse import unquote

from aiohttp import BodyPartReader, web
from aiohttp.http import HttpProcessingError

from kinetar.readers.tables.containers import NamedBytes
from kinetar.readers.tables.limits import MIB
from kinetar.recording import Placement
from kinetar_server.core.errors import ErrorCode, ServiceError
from kinetar_server.core.http.inputs import as_bad_request, bad_request, require_content_type
from kinetar_server.core.schemas import Model
from kinetar_server.uploads.work import Files

M = TypeVar("M", bound=Model)

MAX_UPLOAD_BYTES = 128 * MIB


_MAX_FIELD_BYTES = 4096
_MAX_PARTS = 128
_CHUNK_BYTES = 256 * 1024


async def read_form(request: web.Request, form: type[M]) -> tuple[M, Files]:
    """Read a multipart form into memory.

    No temporary file is used, because it would put samples outside the data directory.

    Args:
        request: The request to read.
        form: The model of the form's text fields.

    Returns:
        The validated text fields, and the files by placement.

    Raises:
        ServiceError: With `bad-request` or `too-large`.
    """
    require_content_type(request, "multipart/form-data")
    fields: dict[str, str] = {}
    files: dict[Placement, list[NamedBytes]] = {}
    remaining_bytes = MAX_UPLOAD_BYTES
    try:
        async for name, part in _parts(request):
            if name in list(Placement):
                content = await _read_part(part, remaining_bytes)
                remaining_bytes -= len(content)
                if content or part.filename:  # A browser also sends a file field left empty.
                    file = NamedBytes(_file_name(part, name), content)
                    files.setdefault(Placement(name), []).append(file)
            elif part.filename is not None:
                raise bad_request(
                    f"Name a file's field after its placement: {', '.join(Placement)}."
                )
            elif value := (await _read_part(part, _MAX_FIELD_BYTES)).decode():
                fields[name] = value
    except (ValueError, AssertionError, RuntimeError, HttpProcessingError):
        # aiohttp's multipart reader has no error type of its own.
        raise bad_request("The form is malformed or cut short: send it again.") from None
    with as_bad_request():
        return form.model_validate(fields), files


async def _parts(request: web.Request) -> AsyncIterator[tuple[str, BodyPartReader]]:
    names: list[str] = []
    async for part in await request.multipart():
        if not isinstance(part, BodyPartReader) or not part.name or len(names) >= _MAX_PARTS:
            raise bad_request("The form has a nameless part, or too many: send only its fields.")
        if part.name in names and part.name not in list(Placement):
            raise bad_request(f"The field {part.name[:40]!r} comes twice: send it once.")
        names.append(part.name)
        yield part.name, part


async def _read_part(part: BodyPartReader, limit_bytes: int) -> bytes:
    content = bytearray()
    while not part.at_eof():
        content += await part.read_chunk(_CHUNK_BYTES)
        if len(content) > limit_bytes:
            raise ServiceError(
                ErrorCode.TOO_LARGE,
                f"The form is too large: send up to {MAX_UPLOAD_BYTES // 2**20} MiB of files, "
                f"and {_MAX_FIELD_BYTES} bytes in any other field.",
            )
    return bytes(content)


def _file_name(part: BodyPartReader, fallback: str) -> str:
    """Return the printable file name of `part`, or `fallback` if it has none.

    Some formats are recognised by the file name, and errors show it. It is never stored, because it
    may contain the patient's name.
    """
    return "".join(filter(str.isprintable, unquote(part.filename or "")))[-255:] or fallback
