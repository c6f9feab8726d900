"""Names and dates that lead back to nobody, and are the same in every export."""

import hmac
from dataclasses import dataclass
from datetime import datetime, timedelta
from uuid import UUID

# BIDS asks that shifted dates lie in 1925 or before, so that nobody takes them for true.
_LEAST_SHIFT_DAYS = 110 * 365
_SHIFT_RANGE_DAYS = 10 * 365


@dataclass(frozen=True)
class Pseudonyms:
    key: UUID
    """The patient's own. It never leaves the store, and goes when they are erased."""

    @property
    def subject(self) -> str:
        return f"p{self._digest('subject').hex()[:10]}"

    def recording(self, uuid: UUID) -> str:
        return f"r{self._digest(str(uuid)).hex()[:12]}"

    def shifted(self, local_time: datetime) -> datetime:
        """By whole days, the same for all of a patient's. The offset would tell the season."""
        days = _LEAST_SHIFT_DAYS + int.from_bytes(self._digest("shift")) % _SHIFT_RANGE_DAYS
        return local_time.replace(tzinfo=None, microsecond=0) - timedelta(days)

    def _digest(self, of: str) -> bytes:
        return hmac.digest(self.key.bytes, of.encode(), "sha256")
