"""The services that the study routes need."""

from dataclasses import dataclass

from kinetar_server.accounts.services import AccountServices
from kinetar_server.studies.videos import VideoStore


@dataclass(frozen=True, kw_only=True)
class StudyServices(AccountServices):
    """The services of accounts, and the store of the studies' videos."""

    videos: VideoStore
