"""Logging, as one line of JSON per event, or as plain text on a terminal."""

import json
import logging
import sys
import traceback
from datetime import UTC, datetime

_EXTRA_FIELDS = ("recording", "route", "status", "duration_ms")


def configure(log_format: str | None) -> None:
    """Send the process's log to standard error.

    Args:
        log_format: `json` or `text`. If it is None, a terminal gets text and anything else gets
            JSON.
    """
    handler = logging.StreamHandler()
    is_text = log_format == "text" if log_format else sys.stderr.isatty()
    handler.setFormatter(_Formatter(is_text=is_text))
    logging.basicConfig(handlers=[handler])
    logging.captureWarnings(capture=True)
    logging.getLogger("kinetar_server").setLevel(logging.INFO)


class _Formatter(logging.Formatter):
    def __init__(self, *, is_text: bool) -> None:
        super().__init__()
        self._is_text = is_text

    def format(self, record: logging.LogRecord) -> str:
        time = datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds")
        level = record.levelname.lower()
        # Keep only the first line, because asyncio quotes tasks and their arguments on the others.
        message = record.getMessage().partition("\n")[0]
        fields = {name: getattr(record, name) for name in _EXTRA_FIELDS if hasattr(record, name)}
        error = record.exc_info and record.exc_info[1]
        if self._is_text:
            line = " ".join([time, level, message, *(f"{k}={v}" for k, v in fields.items())])
            return f"{line}\n{_format_traceback(error)}" if error else line
        entry = {"time": time, "level": level, "logger": record.name, "message": message, **fields}
        return json.dumps(
            entry | ({"fault": _format_traceback(error)} if error else {}), default=str
        )


def _format_traceback(error: BaseException) -> str:
    """Return the traceback and type of `error`.

    The error's message is left out, because it may quote a token or samples.
    """
    frames = "".join(traceback.format_tb(error.__traceback__))
    type_name = f"{type(error).__module__}.{type(error).__qualname__}".removeprefix("builtins.")
    reason = f": {error.strerror}" if isinstance(error, OSError) and error.strerror else ""
    return f"Traceback (most recent call last):\n{frames}{type_name}{reason}"
