"""The server's side of the sender protocol, without I/O.

It takes messages, and returns events or raises errors that have a code.
"""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from pydantic import TypeAdapter, ValidationError

from kinetar.errors import InputError
from kinetar.recording import Placement
from kinetar_server.core.errors import ErrorCode, ServiceError, describe_validation_error
from kinetar_server.core.schemas import Model
from kinetar_server.recordings.batches import Batch, check_length
from kinetar_server.recordings.kinds import RecordingKinds
from kinetar_server.streaming import limits
from kinetar_server.streaming.schemas import PROTOCOL_VERSION, End, FromSender, Hello, Stored

_FROM_SENDER: TypeAdapter[Hello | End] = TypeAdapter(FromSender)


@dataclass(frozen=True)
class StreamProgress:
    """How much of a recording is already stored when a sender connects.

    Attributes:
        batches: The number of stored batches.
        samples: The number of stored samples.
        ended: Whether the sender has completed the recording.
        epoch: A number for this connection, which is higher than that of any earlier connection to
            the same recording.
    """

    batches: int = 0
    samples: int = 0
    ended: bool = False
    epoch: int = 0


class _AnyHello(Model):
    """The fields that a hello has in every version of the protocol."""

    type: Literal["hello"]
    version: int


def read_hello(message: str | bytes, kinds: RecordingKinds) -> Hello:
    """Parse and validate a sender's first message.

    Args:
        message: The message as it was received.
        kinds: The recording kinds, which check the task and the sensors.

    Raises:
        ServiceError: With `too-large`, `bad-message`, `unsupported-version` or `unusable-input`.
    """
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
        kind = kinds.of(hello.task)
        sensors = tuple(kind.segments(hello.task, hello.sensors, hello.side))
        renamed = dict(zip(hello.sensors, sensors, strict=True))
        caveats = {renamed.get(place, place): each for place, each in hello.caveats.items()}
        hello = hello.model_copy(update={"sensors": sensors, "caveats": caveats})
        kind.check_start(hello.task, hello.sensors)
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
    """The state of a connection after its hello. It accepts each batch once, and in order.

    Args:
        sensors: The placements that the hello lists.
        progress: How much of the recording is already stored.
    """

    def __init__(self, sensors: Sequence[Placement], progress: StreamProgress) -> None:
        self._is_camera = [placement is Placement.CAMERA for placement in sensors]
        self._next_batch = progress.batches
        self._samples = progress.samples
        self._ended = progress.ended
        self._unstored_sizes: deque[int] = deque()
        self._unstored_bytes = 0

    def receive(self, message: str | bytes) -> Batch | End | None:
        """Process the sender's next `message`.

        Returns:
            A batch to store, the end of the recording, or None for a duplicate batch.

        Raises:
            ServiceError: If the message is invalid or out of order, or exceeds a limit.
        """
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
        """Note that this many more `batches` are on disk, and return the acknowledgement."""
        for _ in range(batches):
            self._unstored_bytes -= self._unstored_sizes.popleft()
        return Stored(next_batch=self._next_batch - len(self._unstored_sizes))

    def _accept(self, batch: Batch) -> Batch | None:
        if batch.sensor_index >= len(self._is_camera):
            raise ServiceError(
                ErrorCode.BAD_BATCH,
                f"Batch {batch.number} names sensor {batch.sensor_index}: "
                f"the hello lists {len(self._is_camera)}, counted from 0.",
            )
        if batch.has_landmarks != self._is_camera[batch.sensor_index]:
            raise ServiceError(
                ErrorCode.BAD_BATCH,
                f"Batch {batch.number} does not suit its sensor: send landmarks, and nothing "
                "else, for the placement camera.",
            )
        if batch.number < self._next_batch:
            return None
        if self._ended or batch.number > self._next_batch:
            raise self._sequence_error()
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
            raise self._sequence_error()
        if end.batches < self._next_batch:
            raise ServiceError(
                ErrorCode.BAD_MESSAGE,
                f"The end counts {end.batches} batches, but {self._next_batch} came: count all.",
            )
        self._ended = True
        return end

    def _sequence_error(self) -> ServiceError:
        """Return the error for a message that lies beyond the next expected batch."""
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
