"""The events of a standing task, counted in the frames that have samples.

A replay is computed as if its gaps had been cut out, and the frame before each gap is then
repeated. So a gap holds the pose, and no foot jumps across it.
"""

from collections.abc import Iterable
from typing import Literal

import numpy as np
from scipy.ndimage import gaussian_filter1d

from kinetar.arrays import Floats, Mask
from kinetar.results import FRAME_RATE_HZ, Span
from kinetar.tasks.standing.timeline import Timeline

_ASSUMED_TRANSITION_S = 1.2
_ATTEMPT_SHARE = 0.3


def frames_in(duration_s: float) -> int:
    """Return the number of frames in `duration_s`."""
    return round(duration_s * FRAME_RATE_HZ)


def smoothed(
    values: Floats, sigma_s: float, ends: Literal["nearest", "constant"] = "nearest"
) -> Floats:
    """Filter each frame's `values` with a Gaussian of `sigma_s`. `ends` is scipy's `mode`."""
    return np.asarray(gaussian_filter1d(values, sigma_s * FRAME_RATE_HZ, axis=0, mode=ends))


def eased(share: Floats) -> Floats:
    """Go from 0 to 1 as `share` does, but start and end at rest."""
    share = share.clip(0, 1)
    return np.asarray(share**2 * (3 - 2 * share))


class Course:
    """What the person does in each of the frames at `time_s`, according to `timeline`.

    Attributes:
        on_the_spot: Whether the task is to stay on one spot, so that steps have no length.
        on_feet: The frames from the start of each rise to the end of its sitting.
        upright: The same without the rises and the sitting.
        steps: The steps to show. There are none in a freeze.
        transitions: The frames of each rise and each sitting, with whether it ends seated.
        assumes_transition: Whether one of them was not found, but must lie between two that were.
    """

    def __init__(self, timeline: Timeline, time_s: Floats, *, on_the_spot: bool = False) -> None:
        self.time_s, self._stands, self.on_the_spot = time_s, timeline.stands, on_the_spot
        freezes = timeline.freezing.freezes if timeline.freezing else ()
        self.frozen = self.within(freezes)
        self.on_feet = self.within(stand.span for stand in self._stands)
        self.upright = self.within(stand.upright for stand in self._stands)
        if not self._stands and freezes:
            self.on_feet[:] = self.upright[:] = True
        self.steps = [step for step in timeline.steps if not self.frozen[self.frame(step.time_s)]]
        self.walking = self.within(timeline.walks) & ~self.frozen
        self.transitions: list[tuple[slice, bool]] = []
        self.assumes_transition = False
        for index, stand in enumerate(self._stands):
            start_s, end_s = stand.span.start_s, stand.span.end_s
            if stand.rise or (index and self._stands[index - 1].sit):
                self._add(stand.rise, Span(start_s - _ASSUMED_TRANSITION_S, start_s), False)
            if stand.sit or any(later.rise for later in self._stands[index + 1 : index + 2]):
                self._add(stand.sit, Span(end_s, end_s + _ASSUMED_TRANSITION_S), True)

    def _add(self, found: Span | None, assumed: Span, ends_seated: bool) -> None:
        self.assumes_transition |= found is None
        self.transitions.append((self._frames(found or assumed), ends_seated))

    def __len__(self) -> int:
        return len(self.time_s)

    def frame(self, time_s: float) -> int:
        """Return the first frame from `time_s` on, or else the last frame."""
        return min(int(np.searchsorted(self.time_s, time_s)), len(self) - 1)

    def _frames(self, span: Span) -> slice:
        return slice(self.frame(span.start_s), self.frame(span.end_s) + 1)

    def within(self, spans: Iterable[Span]) -> Mask:
        """Mark the frames that lie in any of `spans`."""
        inside = np.zeros(len(self), bool)
        for span in spans:
            inside[self._frames(span)] = True
        return inside

    def seated_share(self, flexion_rad: Floats | None = None) -> Floats:
        """Return how far the person is seated in each frame: 0 when upright, and 1 on the stool.

        Args:
            flexion_rad: A thigh's measured flexion, which then sets the pace of each transition.
                It is scaled, because a pocket tilts less than the thigh does.
        """
        starts_seated = not self.transitions[0][1] if self.transitions else not self.on_feet.any()
        seated = np.full(len(self), float(starts_seated))
        for frames, ends_seated in self.transitions:
            done = eased(np.linspace(1, 0, frames.stop - frames.start)[::-1])
            if flexion_rad is not None:
                change_rad = flexion_rad[frames] - flexion_rad[frames.start]
                if change_rad[-1] * (1 if ends_seated else -1) > np.radians(10):
                    done = (change_rad / change_rad[-1]).clip(0, 1)
            seated[frames] = done if ends_seated else 1 - done
            seated[frames.stop :] = ends_seated
        for attempt in (each for stand in self._stands for each in stand.failed_attempts):
            frames = self._frames(attempt)
            phase_rad = np.linspace(0, np.pi, frames.stop - frames.start)
            seated[frames] *= 1 - _ATTEMPT_SHARE * np.sin(phase_rad) ** 2
        return smoothed(seated, 0.04).clip(0, 1)
