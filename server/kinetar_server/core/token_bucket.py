"""A token bucket, for limiting a rate."""

from collections.abc import Callable
from time import monotonic


class TokenBucket:
    """A supply of tokens that refills at a steady rate. It starts full.

    Args:
        rate_per_s: The tokens that are added per second.
        capacity: The most tokens that the bucket holds.
        clock_s: The clock by which it refills, in seconds.
    """

    def __init__(
        self, rate_per_s: float, capacity: float, clock_s: Callable[[], float] = monotonic
    ) -> None:
        self._rate_per_s, self._capacity, self._clock_s = rate_per_s, capacity, clock_s
        self._tokens, self._refilled_s = capacity, clock_s()

    @property
    def tokens(self) -> float:
        """The tokens in the bucket, which `spend` may have made negative."""
        before_s, self._refilled_s = self._refilled_s, self._clock_s()
        refill = (self._refilled_s - before_s) * self._rate_per_s
        self._tokens = min(self._capacity, self._tokens + refill)
        return self._tokens

    def spend(self, amount: float) -> None:
        """Remove `amount` tokens, even if the bucket holds fewer."""
        self._tokens = self.tokens - amount

    def take(self, amount: float = 1) -> bool:
        """Remove `amount` tokens if the bucket holds that many, and return whether it did."""
        if has_enough := self.tokens >= amount:
            self._tokens -= amount
        return has_enough
