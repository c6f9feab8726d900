"""The server's recording kinds. The relay client imports this, so it must not need a database."""

from kinetar_server.recordings.kinds import RecordingKinds
from kinetar_server.wear.enums import DAILY_WEAR
from kinetar_server.wear.kind import WearKind

RECORDING_KINDS = RecordingKinds({DAILY_WEAR: WearKind()})
