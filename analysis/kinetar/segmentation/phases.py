"""Turns the starts of a task's phases into consecutive intervals."""

from collections.abc import Sequence

from kinetar.results import Phase, PhaseName
from kinetar.signals.resampling import Signals

_MIN_PHASE_S = 0.05


def phases_from(signals: Signals, starts: Sequence[tuple[PhaseName, int]]) -> tuple[Phase, ...]:
    """Return phases that cover the signals without holes.

    Args:
        signals: The signals that the indices refer to.
        starts: Each phase's name and first sample, in order. A phase that is too short to see is
            merged into the next one, except for `movement`.
    """
    ends = [*(start for _, start in starts[1:]), len(signals) - 1]
    phases: list[Phase] = []
    for (name, start), end in zip(starts, ends, strict=True):
        span = signals.span(start, end)
        if span.duration_s >= _MIN_PHASE_S or name == "movement":
            phases.append(Phase(phases[-1].end_s if phases else signals.start_s, span.end_s, name))
    return tuple(phases)
