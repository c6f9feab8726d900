"""Files that are sent while they are made."""

import logging
from collections.abc import AsyncIterator

from aiohttp import hdrs, web

from kinetar_server.api.call import Call
from kinetar_server.errors import as_service_error

log = logging.getLogger(__name__)


async def send(
    call: Call, name: str, content_type: str, chunks: AsyncIterator[bytes]
) -> web.StreamResponse:
    """`name` must need no quoting."""
    headers = {
        hdrs.CONTENT_TYPE: content_type,
        hdrs.CONTENT_DISPOSITION: f'attachment; filename="{name}"',
    }
    return await fill(call, web.StreamResponse(headers=headers), chunks)


async def fill(
    call: Call, response: web.StreamResponse, chunks: AsyncIterator[bytes]
) -> web.StreamResponse:
    first = await anext(chunks)  # Until here, a fault still gets its own answer.
    await call.log()
    await response.prepare(call.request)
    try:
        await response.write(first)
        async for chunk in chunks:
            await response.write(chunk)
    except Exception as error:
        if not isinstance(error, ConnectionError):
            log.error("A download broke off. %s", as_service_error(error))
        if call.request.transport:
            call.request.transport.abort()  # A part must not pass for the whole.
    return response
