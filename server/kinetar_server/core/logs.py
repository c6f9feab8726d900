"""The log: a line of JSON for each event, or plain text on a terminal."""

import json
import logging
import sys
import traceback
from datetime import UTC, datetime

_FIELDS = ("recording", "route", "status", "duration_ms")


def configure(log_format: str | None) -> None:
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
        # Further lines are where asyncio quotes tasks, with their arguments.
        message = record.getMessage().partition("\n")[0]
        fields = {name: getattr(record, name) for name in _FIELDS if hasattr(record, name)}
        fault = record.exc_info and record.exc_info[1]
        if self._is_text:
            line = " ".join([time, level, message, *(f"{k}={v}" for k, v in fields.items())])
            return f"{line}\n{_trace(fault)}" if fault else line
        entry = {"time": time, "level": level, "logger": record.name, "message": message, **fields}
        return json.dumps(entry | ({"fault": _trace(fault)} if fault else {}), default=str)


def _trace(fault: BaseException) -> str:
    """Where it arose and of what type it is. Its message may quote a token or samples."""
    places = "".join(traceback.format_tb(fault.__traceback__))
    kind = f"{type(fault).__module__}.{type(fault).__qualname__}".removeprefix("builtins.")
    reason = f": {fault.strerror}" if isinstance(fault, OSError) and fault.strerror else ""
    return f"Traceback (most recent call last):\n{places}{kind}{reason}"
