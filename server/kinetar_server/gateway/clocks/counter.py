"""The clock of a sensor that sends a 32-bit microsecond counter with each sample."""

import math
from typing import Generic, TypeVar

from kinetar_server.gateway.clocks.envelope import EnvelopeFit, EnvelopeSettings
from kinetar_server.gateway.clocks.slew import Slew

Sample = TypeVar("Sample")

COUNTER_RANGE = 2**32
ENVELOPE = EnvelopeSettings(bin_s=1.0, bins=120, offset_bins=30, settling_s=20.0, max_drift=500e-6)
WARM_UP_S = 0.3
MAX_DISAGREEMENT_S = 2.0
MAX_BACKLOG_S = 10.0


class CounterClock(Generic[Sample]):
    """Unwraps the counter and maps it to the host's clock. Lost samples leave a gap by themselves.

    Only the first `WARM_UP_S` of samples are held back, until the fit has seen a fast packet.

    Args:
        rate_hz: The sensor's nominal sample rate.
    """

    def __init__(self, rate_hz: float) -> None:
        self._period_s = 1 / rate_hz
        self._slew = Slew()
        self._fit = EnvelopeFit(ENVELOPE)
        self._counter_us: int | None = None
        self._sensor_s = 0.0
        self._late_since_s = math.inf
        self._held: list[tuple[float, float, Sample]] = []

    def push(self, sample: Sample, counter_us: int, arrival_s: float) -> list[tuple[float, Sample]]:
        """Take one sample, and return those whose times are now known, each after its time.

        Args:
            sample: Any value, which is handed back.
            counter_us: The sensor's counter.
            arrival_s: When the sample reached the host.
        """
        if counter_us == self._counter_us:
            return []
        step_s = self._period_s
        if self._counter_us is not None:
            step_s = (counter_us - self._counter_us) % COUNTER_RANGE / 1e6
        self._counter_us = counter_us
        self._sensor_s += step_s

        timed = []
        lateness_s = arrival_s - self._fit.host_s(self._sensor_s)
        # A counter that restarts seems to leap ahead, or to stay behind for longer than a backlog.
        is_behind = arrival_s - self._late_since_s > MAX_BACKLOG_S
        if self._fit.is_empty or lateness_s < -MAX_DISAGREEMENT_S or is_behind:
            timed = self.flush()
            self._fit = EnvelopeFit(ENVELOPE)
            self._sensor_s, step_s, lateness_s = 0.0, self._period_s, 0.0
        if lateness_s <= MAX_DISAGREEMENT_S:
            self._late_since_s = math.inf
            self._fit.add(self._sensor_s, arrival_s)
        else:
            self._late_since_s = min(self._late_since_s, arrival_s)
        self._held.append((self._sensor_s, step_s, sample))
        return timed + self.flush() if self._sensor_s >= WARM_UP_S else timed

    def flush(self) -> list[tuple[float, Sample]]:
        """Return the samples that are held back, each after its time."""
        held, self._held = self._held, []
        return [
            (self._slew.advance(step_s, self._fit.host_s(sensor_s)), sample)
            for sensor_s, step_s, sample in held
        ]
