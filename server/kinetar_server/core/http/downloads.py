"""Responses whose body is sent while it is still being made."""

import logging
from collections.abc import AsyncIterator, Awaitable, Callable

from aiohttp import hdrs, web

from kinetar_server.core.errors import as_service_error

log = logging.getLogger(__name__)


def attachment(name: str, content_type: str) -> web.StreamResponse:
    """Return an empty response that a browser saves under `name`, which must need no quoting."""
    headers = {
        hdrs.CONTENT_TYPE: content_type,
        hdrs.CONTENT_DISPOSITION: f'attachment; filename="{name}"',
    }
    return web.StreamResponse(headers=headers)


async def stream_body(
    request: web.Request,
    response: web.StreamResponse,
    chunks: AsyncIterator[bytes],
    before_sending: Callable[[], Awaitable[None]],
) -> web.StreamResponse:
    """Send a response chunk by chunk.

    An error up to the first chunk is raised, so that it still gets an error response. A later one
    aborts the connection, so that the client cannot mistake a part of the body for the whole.

    Args:
        request: The request to answer.
        response: The response, with its status and headers set.
        chunks: The body, of at least one chunk.
        before_sending: Awaited once the first chunk is ready, before anything is sent.

    Returns:
        The response, for the handler to return.
    """
    first = await anext(chunks)
    await before_sending()
    await response.prepare(request)
    try:
        await response.write(first)
        async for chunk in chunks:
            await response.write(chunk)
    except Exception as error:
        if not isinstance(error, ConnectionError):
            log.error("A download broke off. %s", as_service_error(error))
        if request.transport:
            request.transport.abort()
    return response
