"""Poses while samples arrive, by the replay's own models on a causal filter."""

from collections.abc import Iterable
from math import radians
from typing import Final

from kinetar.orientation.causal import Samples
from kinetar.pose.frames import Frames
from kinetar.pose.history import History
from kinetar.pose.lap import lowest_upper_slope_rad
from kinetar.pose.live_models import LiveLimb, LiveTurning
from kinetar.pose.skeleton import arm_of
from kinetar.quaternions import ZERO, Vector, dot
from kinetar.recording import Placement, Side
from kinetar.results import FRAME_RATE_HZ
from kinetar.tasks import MAX_TASK_DURATION_S, find_task

_REFIT_FRAMES: Final = FRAME_RATE_HZ // 2
_REFIT_REVERSALS: Final = 3
_MOVING_RADS: Final = radians(15)
_MOST_FITS: Final = 40
_MOST_LATE_FRAMES: Final = 5 * FRAME_RATE_HZ


class LivePose:
    """One stream's poses. The mounting is a guess at first, and is refitted until it is sure."""

    def __init__(
        self, task: str, placements: Iterable[Placement], side: Side | None = None
    ) -> None:
        entry = find_task(task)
        self._lead = entry.lead_placement(placements)
        self._heard = (self._lead, *entry.optional_placements)
        self._origin_s: float | None = None
        self._histories: dict[Placement, History] = {}
        model = LiveTurning if entry.pose == "turning" else LiveLimb
        self._model = model(entry, self._lead, side, self._histories)
        self._posed_until = 0
        self._fits_left = _MOST_FITS
        self._refit_from: int | None = None
        self._reversals_due = 0
        self._due_since: int | None = None
        self._stroke_rads = ZERO

    def push(self, placement: Placement, samples: Samples) -> None:
        if placement == self._lead and self._origin_s is None and samples.gyro_rads:
            self._origin_s = min(samples.time_s)
        if self._origin_s is None or placement not in self._heard:
            return
        if max(samples.time_s) - self._origin_s > MAX_TASK_DURATION_S:
            return
        if placement not in self._histories:
            self._histories[placement] = History(self._origin_s)
        self._histories[placement].push(samples)

    def frames(self, most: int) -> Frames | None:
        """The newest of the frames that have been completed since the last call."""
        history = self._histories.get(self._lead)
        if history is None or history.stop == self._posed_until:
            return None
        if self._fits_left == _MOST_FITS:
            self._fit()
        start = max(self._posed_until, history.start, history.stop - most)
        self._posed_until = history.stop
        rates, orientations, missing = history.since(start)
        if self._fits_left:
            self._count_reversals(rates)
            if self._due_since is None and self.refit_is_due:
                self._due_since = self._posed_until
        frames = self._model.frames(orientations, start)
        return Frames(self._model.side, frames, missing, self._model.measured, start)

    def skip(self) -> None:
        """Passes over those frames instead."""
        if history := self._histories.get(self._lead):
            self._posed_until = history.stop

    @property
    def refit_is_due(self) -> bool:
        """Half a second into the movement, and then whenever a few more strokes have been made."""
        is_time = self._refit_from is not None and self._posed_until >= self._refit_from
        return is_time and self._fits_left > 0 and self._reversals_due <= 0

    def refit(self) -> None:
        """Costs as much as a hundred batches do, so a busy server may put it off."""
        self._fit()
        self._refit_from = self._posed_until + _REFIT_FRAMES
        self._reversals_due, self._due_since = _REFIT_REVERSALS, None

    def _fit(self) -> None:
        """One that was put off hears only a little more, or it would take ever longer."""
        history = self._histories[self._lead]
        due_at = max(self._due_since or history.stop, history.start)
        is_sure = self._model.fit(history.motion(due_at + _MOST_LATE_FRAMES - history.start))
        self._fits_left = 0 if is_sure else self._fits_left - 1

    def _count_reversals(self, rates_rads: list[Vector]) -> None:
        for rate in rates_rads:
            if (power := dot(rate, rate)) < _MOVING_RADS**2:
                continue
            if self._refit_from is None:
                self._refit_from = self._posed_until + _REFIT_FRAMES
            if dot(rate, self._stroke_rads) < 0:
                self._reversals_due -= 1
                self._stroke_rads = rate
            elif power > dot(self._stroke_rads, self._stroke_rads):
                self._stroke_rads = rate


def warm_up() -> None:
    """Works out what every stream needs, which would hold up the first by a fifth of a second."""
    for side in Side:
        arm_of(side)
    lowest_upper_slope_rad(0.0, 0.0)
