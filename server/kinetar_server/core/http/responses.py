"""Models and errors as HTTP responses."""

import logging
from http import HTTPStatus

from aiohttp import hdrs, web
from aiohttp.typedefs import Handler

from kinetar.errors import InputError
from kinetar_server.core.errors import ErrorCode, as_service_error
from kinetar_server.core.schemas import Model, Problem

_STATUS_BY_CODE = {
    ErrorCode.BAD_REQUEST: HTTPStatus.BAD_REQUEST,
    ErrorCode.BAD_MESSAGE: HTTPStatus.BAD_REQUEST,
    ErrorCode.BAD_BATCH: HTTPStatus.BAD_REQUEST,
    ErrorCode.OUT_OF_ORDER: HTTPStatus.BAD_REQUEST,
    ErrorCode.UNSUPPORTED_VERSION: HTTPStatus.BAD_REQUEST,
    ErrorCode.SUPERSEDED: HTTPStatus.CONFLICT,
    ErrorCode.UNAUTHORIZED: HTTPStatus.UNAUTHORIZED,
    ErrorCode.FORBIDDEN: HTTPStatus.FORBIDDEN,
    ErrorCode.BAD_ORIGIN: HTTPStatus.FORBIDDEN,
    ErrorCode.NOT_FOUND: HTTPStatus.NOT_FOUND,
    ErrorCode.METHOD_NOT_ALLOWED: HTTPStatus.METHOD_NOT_ALLOWED,
    ErrorCode.CONFLICT: HTTPStatus.CONFLICT,
    ErrorCode.TOO_LARGE: HTTPStatus.REQUEST_ENTITY_TOO_LARGE,
    ErrorCode.TOO_LONG: HTTPStatus.REQUEST_ENTITY_TOO_LARGE,
    ErrorCode.UNUSABLE_INPUT: HTTPStatus.UNPROCESSABLE_ENTITY,
    ErrorCode.RATE_LIMITED: HTTPStatus.TOO_MANY_REQUESTS,
    ErrorCode.BUSY: HTTPStatus.SERVICE_UNAVAILABLE,
    ErrorCode.STORAGE_FAILED: HTTPStatus.SERVICE_UNAVAILABLE,
    ErrorCode.UNAVAILABLE: HTTPStatus.SERVICE_UNAVAILABLE,
}

log = logging.getLogger(__name__)


def model_response(model: Model, status: int = HTTPStatus.OK) -> web.Response:
    """Return a response with `model` as its JSON body and the HTTP status `status`."""
    return web.json_response(text=model.model_dump_json(), status=status)


@web.middleware
async def error_middleware(request: web.Request, handler: Handler) -> web.StreamResponse:
    """Run `handler` on `request`, and turn any exception into a `Problem` response."""
    try:
        return await handler(request)
    except web.HTTPMethodNotAllowed as error:
        allowed = ", ".join(sorted(error.allowed_methods))
        response = _problem_response(ErrorCode.METHOD_NOT_ALLOWED, f"Wrong method: use {allowed}.")
        response.headers[hdrs.ALLOW] = allowed
        return response
    except web.HTTPNotFound:
        return _problem_response(ErrorCode.NOT_FOUND, "There is nothing at this address: check it.")
    except web.HTTPRequestEntityTooLarge:
        return _problem_response(ErrorCode.TOO_LARGE, "The request's body is too large: send less.")
    except (web.RequestPayloadError, ConnectionError):
        return _problem_response(
            ErrorCode.BAD_REQUEST, "The request's body is damaged: send it again."
        )
    except InputError as error:
        return _problem_response(ErrorCode.UNUSABLE_INPUT, str(error))
    except Exception as error:
        failure = as_service_error(error)
        if failure.code is ErrorCode.STORAGE_FAILED:
            log.error("%s", failure)
        return _problem_response(failure.code, failure.message)


def _problem_response(code: ErrorCode, message: str) -> web.Response:
    status = _STATUS_BY_CODE.get(code, HTTPStatus.INTERNAL_SERVER_ERROR)
    return model_response(Problem(code=code, message=message), status)
