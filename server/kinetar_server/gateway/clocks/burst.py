"""The clock of a sensor that sends bursts of samples with neither a time nor a counter."""

import math
from collections import deque
from collections.abc import Sequence
from typing import Generic, TypeVar

from kinetar_server.gateway.clocks.envelope import EnvelopeFit, EnvelopeSettings
from kinetar_server.gateway.clocks.slew import Slew

Sample = TypeVar("Sample")

ENVELOPE = EnvelopeSettings(bin_s=0.25, bins=120, offset_bins=8, settling_s=1.0, max_drift=0.05)
# A burst that is this late may follow a loss. One lost burst of four samples makes it 40 ms late.
MIN_LOSS_S = 0.03
# A stream is steady when the lateness of this much of it stays within the spread.
STEADY_S = 0.4
STEADY_SPREAD_S = 0.06
# Fewer late bursts than this, which are late by less than the limit, do not prove a loss.
MIN_LATE_BURSTS = 4
MAX_LONE_DELAY_S = 0.1
# These limit the held samples of a stream that is never steady, and of one that is catching up.
MAX_HOLD_S = 3.0
MAX_BACKLOG_S = 30.0


class BurstClock(Generic[Sample]):
    """Counts samples, fits their true rate, and leaves a gap where some were lost.

    After a delay the following bursts catch up with the fitted line. After a loss they all stay
    late by the lost time. A late burst is therefore held back until one of the two shows.

    Args:
        rate_hz: The expected sample rate, from which the fit starts.
    """

    def __init__(self, rate_hz: float) -> None:
        self._period_s = 1 / rate_hz
        self._slew = Slew()
        self._fit = EnvelopeFit(ENVELOPE)
        self._count = 0  # This counts the released samples and the lost ones.
        self._held: deque[tuple[Sequence[Sample], float]] = deque()

    def push(self, samples: Sequence[Sample], arrival_s: float) -> list[tuple[float, Sample]]:
        """Take one burst, and return the samples whose times are now known, each after its time.

        Args:
            samples: The values of one notification, which are handed back.
            arrival_s: When the notification reached the host.
        """
        if samples:
            self._held.append((samples, arrival_s))
        return self._release(is_final=False)

    def flush(self) -> list[tuple[float, Sample]]:
        """Return the samples that are held back, each after its most likely time."""
        return self._release(is_final=True)

    def _release(self, *, is_final: bool) -> list[tuple[float, Sample]]:
        timed = []
        while self._held:
            lateness_s = self._lateness_s()
            least_s = min(lateness_s)
            is_in_doubt = self._fit.is_empty or least_s >= MIN_LOSS_S
            if is_in_doubt and not is_final and not self._can_decide(lateness_s):
                break
            lost = 0
            if self._fit.is_empty:
                first_s = len(self._held[0][0]) * self._period_s
                self._fit.add(first_s, first_s + least_s)
                least_s = 0.0
            elif least_s <= -MIN_LOSS_S:
                # No burst can be early, so an earlier delay was taken for a loss.
                self._fit.split()
            elif is_in_doubt and not self._is_delay_before_loss(lateness_s):
                # The radio loses whole notifications.
                size = max(len(samples) for samples, _ in self._held)
                lost = size * math.floor(least_s / (size * self._true_period_s()) + 0.5)
                self._fit.split()
            timed += self._release_first(lost, least_s)
        return timed

    def _release_first(self, lost: int, least_s: float) -> list[tuple[float, Sample]]:
        samples, arrival_s = self._held.popleft()
        self._count += lost
        sent_s = (self._count + len(samples)) * self._period_s
        fitted_s = self._fit.host_s(sent_s)
        # A burst from a backlog says nothing about the clock.
        if arrival_s - fitted_s < MAX_LONE_DELAY_S:
            # The burst cannot have been sent later than the bursts behind it imply.
            delay_s = min(MIN_LOSS_S, least_s - lost * self._true_period_s())
            self._fit.add(sent_s, fitted_s + delay_s)
        timed = []
        for sample in samples:
            self._count += 1
            target_s = self._fit.host_s(self._count * self._period_s)
            timed.append((self._slew.advance((1 + lost) * self._true_period_s(), target_s), sample))
            lost = 0
        return timed

    def _true_period_s(self) -> float:
        return self._period_s * (1 + self._fit.drift)

    def _lateness_s(self) -> list[float]:
        """Return how long after the fitted line each held burst arrived, if none was lost."""
        count, lateness_s = self._count, []
        for samples, arrival_s in self._held:
            count += len(samples)
            lateness_s.append(arrival_s - self._fit.host_s(count * self._period_s))
        return lateness_s

    def _is_delay_before_loss(self, lateness_s: list[float]) -> bool:
        """Return whether only a few bursts are slightly late, before others that are much later."""
        least_s = min(lateness_s)
        similar = sum(each_s < least_s + STEADY_SPREAD_S for each_s in lateness_s)
        return least_s < MAX_LONE_DELAY_S and similar < min(MIN_LATE_BURSTS, len(lateness_s))

    def _can_decide(self, lateness_s: list[float]) -> bool:
        """Return whether the newest bursts have stopped catching up, or too many are held."""
        held_s, recent_s = 0.0, []
        for index in reversed(range(len(self._held))):
            if held_s < STEADY_S:
                recent_s.append(lateness_s[index])
            held_s += len(self._held[index][0]) * self._period_s
        is_steady = held_s >= STEADY_S and max(recent_s) - min(recent_s) < STEADY_SPREAD_S
        is_catching_up = recent_s[-1] - recent_s[0] >= STEADY_SPREAD_S
        return is_steady or held_s >= (MAX_BACKLOG_S if is_catching_up else MAX_HOLD_S)
