"""Turns a fit's changing estimates into times that rise smoothly."""

TIME_CONSTANT_S = 1.0
MAX_SLEW = 0.5
MAX_LAG_S = 0.1


class Slew:
    """Spreads each correction over about a second, because a time once sent cannot be changed."""

    def __init__(self) -> None:
        self._time_s = float("-inf")

    def advance(self, step_s: float, target_s: float) -> float:
        """Return the next sample's time, which is always later than the last.

        Args:
            step_s: The positive time since the last sample, by the sensor.
            target_s: The best estimate of this sample's time on the host's clock.
        """
        error_s = target_s - (self._time_s + step_s)
        if error_s > MAX_LAG_S:
            self._time_s = target_s
        else:
            share = min(1.0, step_s / TIME_CONSTANT_S)
            self._time_s += step_s + max(-MAX_SLEW * step_s, share * error_s)
        return self._time_s
