"""The services that routes need to take in, analyse and show recordings."""

from dataclasses import dataclass

from kinetar_server.accounts.services import AccountServices
from kinetar_server.recordings.hooks import RecordingHooks
from kinetar_server.recordings.kinds import RecordingKinds
from kinetar_server.recordings.queue import AnalysisQueue


@dataclass(frozen=True, kw_only=True)
class RecordingServices(AccountServices):
    """The services of accounts, and those of recordings.

    Attributes:
        kinds: The recording kinds.
        queue: The queue of recordings that wait for their analysis.
        recording_hooks: The queries of higher features about recordings.
    """

    kinds: RecordingKinds
    queue: AnalysisQueue
    recording_hooks: RecordingHooks
