"""Keeps samples with a stray time stamp from a filter that cannot look ahead.

Such a filter ignores whatever is older than its newest sample, so a single stamp from the future
would stop it until that time has come.
"""

from math import inf
from typing import Final

from kinetar.orientation.causal import Samples

_MAX_AHEAD_S: Final = 0.5
# Samples that are less late than this may merely be out of order.
MAX_LATE_S: Final = 2.0
_CONFIRMING_SAMPLES: Final = 3


class StrayTimeGate:
    """Holds back one sensor's samples after a jump in time, until later samples confirm the jump.

    The first samples of all need the same confirmation. Unconfirmed samples are dropped.
    """

    def __init__(self) -> None:
        self.newest_s = -inf
        """The time of the newest believable sample."""
        self._held: list[Samples] = []

    def push(self, samples: Samples) -> list[tuple[bool, Samples]]:
        """Return the believable `samples` and those that they confirm, in consecutive pieces.

        Each piece comes with a flag that says whether the time jumps at its first sample.
        """
        times_s = samples.time_s
        newest_s = max(times_s)
        if not self._held and 0 <= newest_s - self.newest_s <= _MAX_AHEAD_S:
            self.newest_s = newest_s
            return [(False, samples)]

        passed: list[tuple[bool, Samples]] = []
        start = 0  # The rows from here to the current one are believable.
        for index in range(len(times_s)):
            time_s = times_s[index]
            if -MAX_LATE_S <= time_s - self.newest_s <= _MAX_AHEAD_S:
                self.newest_s = max(self.newest_s, time_s)
                self._held.clear()
                continue
            if start < index:
                passed.append((False, _rows(samples, start, index)))
            start = index + 1
            if self._held and abs(time_s - self._held[-1].time_s[0]) > MAX_LATE_S:
                self._held.clear()
            self._held.append(_rows(samples, index, start))
            if len(self._held) == _CONFIRMING_SAMPLES:
                passed += [(number == 0, each) for number, each in enumerate(self._held)]
                self.newest_s, self._held = time_s, []
        if start < len(times_s):
            passed.append((False, _rows(samples, start, len(times_s))))
        return passed


def _rows(samples: Samples, start: int, stop: int) -> Samples:
    times_s, accels, gyros, mags = samples
    return Samples(times_s[start:stop], accels[start:stop], gyros[start:stop], mags[start:stop])
