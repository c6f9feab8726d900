"""Pseudonyms and shifted dates that do not identify a patient, and are the same in every export."""

import hmac
from dataclasses import dataclass
from datetime import datetime, timedelta
from uuid import UUID

# BIDS asks that shifted dates lie in 1925 or earlier, so that nobody mistakes them for real ones.
_MIN_SHIFT_DAYS = 110 * 365
_SHIFT_RANGE_DAYS = 10 * 365


@dataclass(frozen=True)
class Pseudonyms:
    """The pseudonyms of one patient, derived from a secret key by HMAC."""

    key: UUID
    """The patient's `uuid` column. It is never exported, and is deleted when they are erased."""

    @property
    def subject(self) -> str:
        """The patient's pseudonym."""
        return f"p{self._digest('subject').hex()[:10]}"

    def recording(self, uuid: UUID) -> str:
        """Return the pseudonym of the patient's recording `uuid`."""
        return f"r{self._digest(str(uuid)).hex()[:12]}"

    def shifted(self, local_time: datetime) -> datetime:
        """Return `local_time` moved into the past by a whole number of days, without its offset.

        The shift is the same for all of a patient's times. The UTC offset is dropped because
        daylight saving time would reveal the season.
        """
        days = _MIN_SHIFT_DAYS + int.from_bytes(self._digest("shift")) % _SHIFT_RANGE_DAYS
        return local_time.replace(tzinfo=None, microsecond=0) - timedelta(days)

    def _digest(self, label: str) -> bytes:
        return hmac.digest(self.key.bytes, label.encode(), "sha256")
