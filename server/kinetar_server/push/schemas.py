"""The messages of Sensor Logger, and the extraction of their motion readings.

Nothing else in a message is kept.
"""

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

# Only times from 2000 to 2099 pass. This rejects a time in seconds or milliseconds, which would
# fall in 1970 if it were read as nanoseconds.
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
    """The parameters of a push URL, which describe the recording."""

    task: str = "daily-wear"
    side: Side | None = None
    placement: Placement | None = None
    """Where the phone is. A watch is always on the forearm."""
    signs: Signs | None = None


class PushItem(Model):
    """One reading of one of the app's sensors."""

    name: str
    time: Any = None
    """Nanoseconds since 1970."""
    values: Any = None


class PushMessage(Model):
    """A message in the format of Sensor Logger's HTTP push."""

    session_id: str | int = Field(alias="sessionId")
    payload: list[PushItem]


class PushReceipt(Model):
    """The confirmation that a pushed message is stored."""

    readings: int
    """The number of motion readings in the message. All of them are on disk."""


def read_message(body: bytes) -> tuple[str, Readings]:
    """Return the app's session id and the motion readings in the request `body`.

    Raises:
        ServiceError: With `bad-request`, if the body is not a valid message.
    """
    try:
        message = PushMessage.model_validate_json(body)
    except ValidationError as error:
        raise _bad_message(describe_validation_error(error)) from None
    rows = []
    for item in message.payload:
        try:
            rows += _parse_item(item)
        except (ValidationError, KeyError, TypeError):
            raise _bad_message(
                f"An item of {item.name[:40]!r} needs a `time` in nanoseconds since 1970, "
                "and numbers for all axes in `values`."
            ) from None
    return str(message.session_id), np.array(rows, READING)


def _parse_item(item: PushItem) -> list[tuple[int, int, int, tuple[float | None, ...]]]:
    """Return the rows of `READING` in `item`, which are none unless it is from a motion sensor."""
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
