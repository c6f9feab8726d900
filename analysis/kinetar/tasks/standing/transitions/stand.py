"""A time on the feet, and the limits that hold for a rise wherever the sensor is worn."""

from dataclasses import dataclass

from kinetar.results import Span

MIN_STAND_S = 0.8
"""Whoever is back on the seat sooner has fallen back."""
MIN_ATTEMPT_M, MAX_LIFT_M = 0.03, 0.7
MAX_PAUSE_S = 1.5
"""A rise may halt for this long on its way."""
MAX_RETRY_S = 20.0


@dataclass(frozen=True)
class Stand:
    """A time on the feet. The recording may begin after its rise, or end before its sitting."""

    span: Span
    """From the start of the rise to the end of the sitting."""
    rise: Span | None = None
    sit: Span | None = None
    failed_attempts: tuple[Span, ...] = ()
    """The times before the rise at which the person left the seat and fell back."""

    @property
    def upright(self) -> Span:
        """The time between the rise and the sitting."""
        start_s = self.rise.end_s if self.rise else self.span.start_s
        return Span(start_s, max(start_s, self.sit.start_s if self.sit else self.span.end_s))


def leading_up_to(rise: Span, attempts: list[Span]) -> tuple[Span, ...]:
    """Keep the `attempts` that were each soon followed by another one, or by `rise`."""
    kept = [rise]
    for attempt in reversed(attempts):
        if kept[0].start_s - attempt.end_s <= MAX_RETRY_S:
            kept.insert(0, attempt)
    return tuple(kept[:-1])
