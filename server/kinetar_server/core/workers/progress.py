"""How a long call in a worker says how far it is."""

from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Report:
    share: float
    stage: str


outlets: list[Callable[[Report], None]] = []
"""A worker process puts its pipe here."""


def report(share: float, stage: str) -> None:
    for send in outlets:
        send(Report(share, stage))
