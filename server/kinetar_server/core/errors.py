"""Expected failures, which have the same stable codes over HTTP, on sockets and in the terminal."""

import logging
from enum import StrEnum
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from pydantic import ValidationError


class ErrorCode(StrEnum):
    """The stable, machine-readable code of an error."""

    BAD_REQUEST = "bad-request"
    UNUSABLE_INPUT = "unusable-input"
    UNAUTHORIZED = "unauthorized"
    FORBIDDEN = "forbidden"
    BAD_ORIGIN = "bad-origin"
    NOT_FOUND = "not-found"
    METHOD_NOT_ALLOWED = "method-not-allowed"
    CONFLICT = "conflict"
    TOO_LARGE = "too-large"
    RATE_LIMITED = "rate-limited"
    BUSY = "busy"
    UNAVAILABLE = "unavailable"
    STORAGE_FAILED = "storage-failed"
    ANALYSIS_FAILED = "analysis-failed"
    INTERNAL = "internal"

    UNSUPPORTED_VERSION = "unsupported-version"
    BAD_MESSAGE = "bad-message"
    BAD_BATCH = "bad-batch"
    OUT_OF_ORDER = "out-of-order"
    TOO_LONG = "too-long"
    BACKLOG = "backlog"
    TIMEOUT = "timeout"
    SUPERSEDED = "superseded"


class ServiceError(Exception):
    """An expected failure that is reported to the caller.

    Attributes:
        code: The stable error code.
        message: One line that names the cause and the remedy. It must never contain a secret.
    """

    def __init__(self, code: ErrorCode, message: str) -> None:
        super().__init__(code, message)
        self.code = code
        self.message = message

    def __str__(self) -> str:
        return self.message


OUT_OF_MEMORY = "There is not enough memory for this: use a shorter recording, or a larger machine."


def as_service_error(error: Exception) -> ServiceError:
    """Return `error` as a `ServiceError` that is safe to show to a caller.

    Any other kind of exception is logged with its traceback, and replaced by a generic `internal`
    error that reveals no details.
    """
    if isinstance(error, ServiceError):
        return error
    logging.getLogger(__name__).error("Unexpected fault", exc_info=error)
    return ServiceError(ErrorCode.INTERNAL, "The server met a fault: try again, or see its log.")


def describe_validation_error(error: "ValidationError") -> str:
    """Describe the first problem in `error` without the value, which may be a password or token."""
    problem = error.errors(include_input=False)[0]
    field = ".".join(map(str, problem["loc"]))
    if problem["type"] == "string_pattern_mismatch":  # Its message quotes a regular expression.
        return describe_invalid_field(field, "It does not have the expected form")
    return describe_invalid_field(field, problem["msg"].removeprefix("Value error, "))


def describe_invalid_field(field: str, message: str) -> str:
    """Return `message` about `field` as one sentence of limited length."""
    text = f"{field}: {message}" if field else message
    return " ".join(text.split())[:300].rstrip(".") + "."
