"""Queries, bodies and forms, validated by the models that the route table names."""

from collections.abc import AsyncIterator, Iterator
from contextlib import contextmanager
from urllib.parse import unquote

from aiohttp import BodyPartReader, web
from aiohttp.http import HttpProcessingError
from pydantic import ValidationError

from kinetar.readers.containers import NamedBytes
from kinetar.recording import Placement
from kinetar_server.api.route import Route
from kinetar_server.errors import ErrorCode, ServiceError, first_problem
from kinetar_server.jobs.uploads import MAX_UPLOAD_BYTES, Files
from kinetar_server.wire import Model

_MAX_FIELD_BYTES = 4096
_MAX_PARTS = 128
_CHUNK_BYTES = 256 * 1024


async def arguments(request: web.Request, route: Route) -> list[object]:
    """What the route's handler takes after its `Call`."""
    with _as_bad_request():
        if query := route.model("query"):
            return [query.model_validate(dict(request.query))]
        if body := route.model("body"):
            _require_type(request, "application/json")
            return [body.model_validate_json(await request.read())]
        if form := route.model("form"):
            _require_type(request, "multipart/form-data")
            return [*await _read_form(request, form)]
    return []


async def _read_form(request: web.Request, form: type[Model]) -> tuple[Model, Files]:
    """Reads into memory: a temporary file would put samples outside the data directory."""
    fields: dict[str, str] = {}
    files: dict[Placement, list[NamedBytes]] = {}
    room_bytes = MAX_UPLOAD_BYTES
    try:
        async for name, part in _parts(request):
            if name in list(Placement):
                content = await _read_part(part, room_bytes)
                room_bytes -= len(content)
                if content or part.filename:  # A browser also sends a file field left empty.
                    file = NamedBytes(_label(part, name), content)
                    files.setdefault(Placement(name), []).append(file)
            elif part.filename is not None:
                raise _bad_request(
                    f"Name a file's field after its placement: {', '.join(Placement)}."
                )
            elif value := (await _read_part(part, _MAX_FIELD_BYTES)).decode():
                fields[name] = value
    except (ValueError, AssertionError, RuntimeError, HttpProcessingError):
        # aiohttp's multipart reader has no error type of its own.
        raise _bad_request("The form is malformed or cut short: send it again.") from None
    return form.model_validate(fields), files


async def _parts(request: web.Request) -> AsyncIterator[tuple[str, BodyPartReader]]:
    names: list[str] = []
    async for part in await request.multipart():
        if not isinstance(part, BodyPartReader) or not part.name or len(names) >= _MAX_PARTS:
            raise _bad_request("The form has a nameless part, or too many: send only its fields.")
        if part.name in names and part.name not in list(Placement):
            raise _bad_request(f"The field {part.name[:40]!r} comes twice: send it once.")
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


def _label(part: BodyPartReader, fallback: str) -> str:
    """Some formats need it, and errors show it. It is never stored: it may name the patient."""
    return "".join(filter(str.isprintable, unquote(part.filename or "")))[-255:] or fallback


def _require_type(request: web.Request, content_type: str) -> None:
    if request.content_type != content_type:
        raise _bad_request(f"The body has the wrong type: send {content_type}.")


@contextmanager
def _as_bad_request() -> Iterator[None]:
    try:
        yield
    except ValidationError as error:
        raise _bad_request(first_problem(error)) from None


def _bad_request(message: str) -> ServiceError:
    return ServiceError(ErrorCode.BAD_REQUEST, message)
