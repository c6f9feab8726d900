"""A token bucket."""

from collections.abc import Callable
from time import monotonic


class Allowance:
    """Grows at a steady rate, up to `most`. It may be overdrawn."""

    def __init__(self, per_s: float, most: float, clock_s: Callable[[], float] = monotonic) -> None:
        self._per_s, self._most, self._clock_s = per_s, most, clock_s
        self._left, self._counted_s = most, clock_s()

    @property
    def left(self) -> float:
        before_s, self._counted_s = self._counted_s, self._clock_s()
        self._left = min(self._most, self._left + (self._counted_s - before_s) * self._per_s)
        return self._left

    def spend(self, amount: float) -> None:
        self._left = self.left - amount

    def take(self, amount: float = 1) -> bool:
        """Spends it only if it is there."""
        if is_there := self.left >= amount:
            self._left -= amount
        return is_there
