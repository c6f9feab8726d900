"""The services that the streaming routes need."""

from dataclasses import dataclass

from kinetar_server.recordings.services import RecordingServices
from kinetar_server.streaming.ingest import Ingest
from kinetar_server.streaming.sockets import Sockets


@dataclass(frozen=True, kw_only=True)
class StreamingServices(RecordingServices):
    """The services of recordings, and those of streaming.

    Attributes:
        ingest: Runs the protocol with each sender.
        sockets: The open WebSockets of senders and viewers.
    """

    ingest: Ingest
    sockets: Sockets
