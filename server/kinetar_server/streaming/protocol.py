"""The sender's protocol with no socket, clock or disk: messages in, events or coded errors out."""

from collections import deque
from dataclasses import dataclass
from typing import Literal

from pydantic import TypeAdapter, ValidationError

from kinetar.errors import InputError
from kinetar_server.core.errors import ErrorCode, ServiceError, describe_validation_error
from kinetar_server.core.schemas import Model
from kinetar_server.recordings.batches import Batch, check_length
from kinetar_server.recordings.kinds import RecordingKinds
from kinetar_server.streaming import limits
from kinetar_server.streaming.schemas import PROTOCOL_VERSION, End, FromSender, Hello, Stored

_FROM_SENDER: TypeAdapter[Hello | End] = TypeAdapter(FromSender)


@dataclass(frozen=True)
class StreamProgress:
    """What the store holds of a recording when a socket takes it up."""

    batches: int = 0
    samples: int = 0
    ended: bool = False
    epoch: int = 0
    """Higher than that of any earlier socket for this recording."""


class _AnyHello(Model):
    """All that the hellos of every version have in common."""

    type: Literal["hello"]
    version: int


def read_hello(message: str | bytes, kinds: RecordingKinds) -> Hello:
    _check_size(message)
    if isinstance(message, bytes):
        raise ServiceError(ErrorCode.BAD_MESSAGE, "A batch came first: begin with a hello.")
    try:
        if (version := _AnyHello.model_validate_json(message).version) != PROTOCOL_VERSION:
            raise ServiceError(
                ErrorCode.UNSUPPORTED_VERSION,
                f"This server does not speak version {version}: use {PROTOCOL_VERSION}.",
            )
        hello = Hello.model_validate_json(message)
        kinds.of(hello.task).check_start(hello.task, hello.sensors)
    except ValidationError as error:
        raise ServiceError(
            ErrorCode.BAD_MESSAGE, f"Bad hello: {describe_validation_error(error)}"
        ) from None
    except InputError as error:
        raise ServiceError(ErrorCode.UNUSABLE_INPUT, str(error)) from None
    if len(set(hello.sensors)) < len(hello.sensors):
        raise ServiceError(
            ErrorCode.UNUSABLE_INPUT, "Two sensors have the same placement: give each its own."
        )
    return hello


class Receiver:
    """One socket's state after the hello. It lets each batch through once, in order."""

    def __init__(self, sensors: int, progress: StreamProgress) -> None:
        self._sensors = sensors
        self._next_batch = progress.batches
        self._samples = progress.samples
        self._ended = progress.ended
        self._unstored_sizes: deque[int] = deque()
        self._unstored_bytes = 0

    def receive(self, message: str | bytes) -> Batch | End | None:
        """A batch to store, the end of the recording, or None for a batch that came before."""
        _check_size(message)
        if isinstance(message, bytes):
            return self._accept(Batch.parse(message))
        try:
            parsed = _FROM_SENDER.validate_json(message)
        except ValidationError as error:
            problem = describe_validation_error(error)
            raise ServiceError(ErrorCode.BAD_MESSAGE, f"Bad message: {problem}") from None
        if isinstance(parsed, Hello):
            raise ServiceError(ErrorCode.BAD_MESSAGE, "A second hello came: open a new socket.")
        return self._end(parsed)

    def acknowledge(self, batches: int) -> Stored:
        """Takes note that so many more of the accepted batches are on disk."""
        for _ in range(batches):
            self._unstored_bytes -= self._unstored_sizes.popleft()
        return Stored(next_batch=self._next_batch - len(self._unstored_sizes))

    def _accept(self, batch: Batch) -> Batch | None:
        if batch.sensor_index >= self._sensors:
            raise ServiceError(
                ErrorCode.BAD_BATCH,
                f"Batch {batch.number} names sensor {batch.sensor_index}: "
                f"the hello lists {self._sensors}, counted from 0.",
            )
        if batch.number < self._next_batch:
            return None
        if self._ended or batch.number > self._next_batch:
            raise self._overrun()
        check_length(batches=batch.number + 1, samples=self._samples + batch.samples)
        if self._unstored_bytes + len(batch.payload) > limits.MAX_UNACKNOWLEDGED_BYTES:
            raise ServiceError(
                ErrorCode.BACKLOG, "Over 1 MiB is not yet stored: resume, and wait for `stored`."
            )
        self._next_batch += 1
        self._samples += batch.samples
        self._unstored_sizes.append(len(batch.payload))
        self._unstored_bytes += len(batch.payload)
        return batch

    def _end(self, end: End) -> End:
        if end.batches > self._next_batch:
            raise self._overrun()
        if end.batches < self._next_batch:
            raise ServiceError(
                ErrorCode.BAD_MESSAGE,
                f"The end counts {end.batches} batches, but {self._next_batch} came: count all.",
            )
        self._ended = True
        return end

    def _overrun(self) -> ServiceError:
        if self._ended:
            return ServiceError(
                ErrorCode.CONFLICT,
                f"This recording ended after {self._next_batch} batches: make a new id for more.",
            )
        return ServiceError(
            ErrorCode.OUT_OF_ORDER, f"Batch {self._next_batch} was skipped: resume from it."
        )


def _check_size(message: str | bytes) -> None:
    size = len(message if isinstance(message, bytes) else message.encode())
    if size > limits.MAX_MESSAGE_BYTES:
        raise ServiceError(
            ErrorCode.TOO_LARGE,
            f"A message has {size} bytes: send at most {limits.MAX_MESSAGE_BYTES} at once.",
        )
