"""The JSON messages of docs/protocol.md."""

from typing import Annotated, Literal
from uuid import UUID

from pydantic import Field

from kinetar.caveats import Caveat
from kinetar.recording import Placement, Side, Support
from kinetar.results import FRAME_RATE_HZ, Assessment
from kinetar_server.core.errors import ErrorCode, ServiceError
from kinetar_server.core.schemas import LocalTime, Model
from kinetar_server.patients.schemas import HeightM

PROTOCOL_VERSION = 1
STREAM_PATH = "/api/v1/stream"

_RETRYABLE_CODES = {
    ErrorCode.BACKLOG,
    ErrorCode.BUSY,
    ErrorCode.INTERNAL,
    ErrorCode.OUT_OF_ORDER,
    ErrorCode.RATE_LIMITED,
    ErrorCode.STORAGE_FAILED,
    ErrorCode.TIMEOUT,
    ErrorCode.UNAVAILABLE,
}


class Hello(Model):
    """A sender's first message. Sent again on a new socket, it resumes the recording."""

    type: Literal["hello"] = "hello"
    version: int
    token: str = Field(max_length=200, repr=False)
    recording: UUID
    """The recording's id, which the sender generates at random."""
    task: str = Field(max_length=64)
    side: Side | None = None
    sensors: tuple[Placement, ...] = Field(min_length=1, max_length=16)
    """Where the sensors are. A batch identifies its sensor by an index into this list."""
    recorded_at: LocalTime | None = None
    """When recording began, with the patient's UTC offset. By default, now."""
    visit: UUID | None = None
    """The patient's visit. In one, a lone `hand` sensor is a phone with its back in the palm."""
    caveats: dict[Placement, Annotated[tuple[Caveat, ...], Field(max_length=32)]] = Field(
        default_factory=dict
    )
    """What was assumed in reading a file, for each sensor. The assessment warns of it."""
    height_m: HeightM | None = None
    """For a standing task, the patient's height. By default, that in their plan."""


class End(Model):
    """A sender's last message, which ends the recording."""

    type: Literal["end"] = "end"
    batches: int = Field(ge=0)
    """The total number of batches in the recording."""
    interrupted: bool = False
    """Whether the recording was cut short, as by a locked screen. It then gets no score."""
    support: Support | None = None
    """For a standing task, the most help that the patient says they used."""


class Ready(Model):
    """The server's answer to a hello, which says where the sender is to start or resume."""

    type: Literal["ready"] = "ready"
    next_batch: int
    """All earlier batches are on disk."""


class Stored(Model):
    """The server's acknowledgement of batches."""

    type: Literal["stored"] = "stored"
    next_batch: int
    """All earlier batches are on disk."""


class Assessed(Model):
    """The server's last message for a scored task, with the result."""

    type: Literal["assessed"] = "assessed"
    assessment: Assessment


class Kept(Model):
    """The server's last message for daily wear, which is stored first and measured later."""

    type: Literal["kept"] = "kept"


class Refusal(Model):
    """The last message on a socket that the server closes because of an error."""

    type: Literal["error"] = "error"
    code: ErrorCode
    message: str
    retry: bool
    """Whether connecting again can help."""

    @classmethod
    def of(cls, error: ServiceError) -> "Refusal":
        """Return the message that reports `error`."""
        return cls(code=error.code, message=error.message, retry=error.code in _RETRYABLE_CODES)


class PoseLayout(Model):
    """Tells a viewer how to read the binary frames that follow."""

    type: Literal["layout"] = "layout"
    side: Side
    joints: tuple[str, ...]
    measured: tuple[Placement, ...]
    frame_rate_hz: int = FRAME_RATE_HZ


class SenderPresence(Model):
    """Tells a viewer whether the recording's sender is connected."""

    type: Literal["sender"] = "sender"
    connected: bool


class Finished(Model):
    """Tells a viewer that the recording is analysed or has failed, and can be fetched."""

    type: Literal["finished"] = "finished"


class Seen(Model):
    """A viewer's acknowledgement, which lets the server send more frames."""

    type: Literal["seen"] = "seen"
    messages: int = Field(ge=0)
    """How many binary messages the viewer has received on this socket."""


FromSender = Annotated[Hello | End, Field(discriminator="type")]
ToSender = Annotated[Ready | Stored | Assessed | Kept | Refusal, Field(discriminator="type")]
