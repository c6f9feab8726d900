"""A message of the app, cut down to its readings of motion. Nothing else of it is kept."""

from typing import Annotated, Any

import numpy as np
from pydantic import (
    BeforeValidator,
    Field,
    FiniteFloat,
    TypeAdapter,
    ValidationError,
)

from kinetar.recording import Placement, Side
from kinetar_server.core.errors import ErrorCode, ServiceError, describe_validation_error
from kinetar_server.core.schemas import Input, Model
from kinetar_server.recordings.enums import Signs
from kinetar_server.recordings.pushed_readings import CHANNELS, PHONE, READING, WATCH, Readings

MAX_MESSAGE_BYTES = 8 * 2**20

_WATCH_ITEM = "wrist motion"
_WATCH_CHANNELS = {
    "gyroscope": "rotationRate",
    "gravity": "gravity",
    "accelerometer": "acceleration",
}

# In this century. Seconds or milliseconds would be in 1970.
_EpochNs = Annotated[
    int,
    BeforeValidator(
        lambda time: int(time) if isinstance(time, float) and abs(time) < 1e30 else time
    ),
    Field(gt=946_684_800 * 10**9, lt=4_102_444_800 * 10**9),
]
_Value = Annotated[FiniteFloat, Field(gt=-1e9, lt=1e9)] | None
_TIME: TypeAdapter[int] = TypeAdapter(_EpochNs)
_TRIPLE: TypeAdapter[tuple[_Value, _Value, _Value]] = TypeAdapter(tuple[_Value, _Value, _Value])


class PushQuery(Input):
    task: str = "daily-wear"
    side: Side | None = None
    placement: Placement | None = None
    """The phone's. A watch is always on the forearm."""
    signs: Signs | None = None


class PushItem(Model):
    name: str
    time: Any = None
    """Nanoseconds since 1970."""
    values: Any = None


class PushMessage(Model):
    session_id: str | int = Field(alias="sessionId")
    payload: list[PushItem]


class PushReceipt(Model):
    readings: int
    """How many of the message's were of motion, and are on disk."""


def read_message(body: bytes) -> tuple[str, Readings]:
    """The app's session, and the readings."""
    try:
        message = PushMessage.model_validate_json(body)
    except ValidationError as error:
        raise _bad_message(describe_validation_error(error)) from None
    rows = []
    for item in message.payload:
        try:
            rows += _rows(item)
        except (ValidationError, KeyError, TypeError):
            raise _bad_message(
                f"An item of {item.name[:40]!r} needs a `time` in nanoseconds since 1970, "
                "and numbers for all axes in `values`."
            ) from None
    return str(message.session_id), np.array(rows, READING)


def _rows(item: PushItem) -> list[tuple[int, int, int, tuple[float | None, ...]]]:
    name = item.name.lower()
    if name == _WATCH_ITEM:
        device = WATCH
        keys = {
            channel: [stem + axis for axis in "XYZ"] for channel, stem in _WATCH_CHANNELS.items()
        }
    elif name in CHANNELS:
        device, keys = PHONE, {name: list("xyz")}
    else:
        return []
    time_ns = _TIME.validate_python(item.time)
    triples = {
        channel: _TRIPLE.validate_python([item.values[key] for key in axes])
        for channel, axes in keys.items()
    }
    return [
        (time_ns, device, CHANNELS.index(channel), xyz)
        for channel, xyz in triples.items()
        if None not in xyz
    ]


def _bad_message(problem: str) -> ServiceError:
    return ServiceError(ErrorCode.BAD_REQUEST, f"This is no message of Sensor Logger. {problem}")
