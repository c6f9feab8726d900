"""A device check's findings and verdict.

A check holds no free text and no measured number, so that it cannot identify a device.
"""

from datetime import datetime
from enum import StrEnum
from uuid import UUID

from kinetar_server.core.schemas import Input, Model


class CheckOutcome(StrEnum):
    """The outcome of a device check or of one of its items. The list runs from best to worst."""

    PASSED = "passed"
    LIMITED = "limited"
    NOT_TESTED = "not-tested"
    FAILED = "failed"


class DeviceFindings(Input):
    """The outcome of each item of a device check."""

    permission: CheckOutcome
    """Whether the browser allows the motion sensors."""
    gyroscope: CheckOutcome
    """Whether the phone reports its rate of rotation."""
    rate: CheckOutcome
    """Whether the sensors deliver enough samples a second."""
    signs: CheckOutcome
    """Whether acceleration and rotation have the expected signs."""
    axes: CheckOutcome
    """Whether the sensors' axes are the expected ones, and agree with each other."""
    sound: CheckOutcome
    """Whether the patient heard the cues."""
    wake_lock: CheckOutcome
    """Whether the page can keep the screen on."""
    storage: CheckOutcome
    """Whether the phone can store a recording."""
    socket: CheckOutcome
    """Whether a WebSocket to the server opens."""

    def worst(self) -> CheckOutcome:
        """Return the worst outcome of any item."""
        outcomes: list[CheckOutcome] = [outcome for _, outcome in self]
        return max(outcomes, key=list(CheckOutcome).index)


class DeviceCheck(Model):
    """A device check that a patient's page has reported."""

    id: UUID
    received_at: datetime
    verdict: CheckOutcome
    """The worst of the findings."""
    findings: DeviceFindings


class DeviceChecks(Model):
    """A patient's device checks, newest first."""

    items: list[DeviceCheck]
