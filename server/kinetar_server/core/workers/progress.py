"""Progress reports from a long call in a worker process to the server."""

from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Report:
    """A progress message.

    Attributes:
        share: The fraction of the work that is done, from 0 to 1.
        stage: A description of the current step.
    """

    share: float
    stage: str


senders: list[Callable[[Report], None]] = []
"""The functions that send a report. A worker process adds one that writes to its pipe."""


def report(share: float, stage: str) -> None:
    """Report that the fraction `share` of the work is done, and that `stage` is under way.

    Outside a worker process this does nothing.
    """
    for send in senders:
        send(Report(share, stage))
