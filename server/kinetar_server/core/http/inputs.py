"""Validation of a request's query or body against a model."""

from collections.abc import Iterator
from contextlib import contextmanager

from aiohttp import web
from pydantic import ValidationError

from kinetar_server.core.errors import ErrorCode, ServiceError, describe_validation_error
from kinetar_server.core.schemas import Model


async def read_arguments(
    request: web.Request, *, query: type[Model] | None, body: type[Model] | None
) -> list[Model]:
    """Return the validated query or JSON body, as the arguments that a handler takes.

    Args:
        request: The request to read.
        query: The model of the query string, if the handler takes one.
        body: The model of the JSON body, if the handler takes one instead.

    Raises:
        ServiceError: With `bad-request`, if the input does not fit its model.
    """
    with as_bad_request():
        if query:
            return [query.model_validate(dict(request.query))]
        if body:
            require_content_type(request, "application/json")
            return [body.model_validate_json(await request.read())]
    return []


def require_content_type(request: web.Request, content_type: str) -> None:
    """Raise a `bad-request` error unless the body of `request` has the type `content_type`."""
    if request.content_type != content_type:
        raise bad_request(f"The body has the wrong type: send {content_type}.")


@contextmanager
def as_bad_request() -> Iterator[None]:
    """Turn a pydantic `ValidationError` in the block into a `bad-request` error."""
    try:
        yield
    except ValidationError as error:
        raise bad_request(describe_validation_error(error)) from None


def bad_request(message: str) -> ServiceError:
    """Return a `bad-request` error with `message`, for the caller to raise."""
    return ServiceError(ErrorCode.BAD_REQUEST, message)
