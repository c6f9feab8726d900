"""Poses while samples arrive, by the replay's own steps on a causal filter."""

from collections.abc import Iterable

import numpy as np

from kinetar.pose.history import History
from kinetar.pose.mounting import FORWARDS, Mounting, fit_mounting
from kinetar.pose.retarget import HEADING_MEMORY_S, retarget
from kinetar.pose.upper_arm import UpperArmMounting, fit_upper_arm
from kinetar.recording import Placement, Sensor, Side
from kinetar.results import FRAME_RATE_HZ, Animation
from kinetar.segmentation import segment
from kinetar.tasks import MAX_TASK_DURATION_S, find_task

_REFIT_FRAMES = FRAME_RATE_HZ // 2
_MOVING_RADS = np.radians(15)
_SURE_STROKES = 6
_SURE_STROKE_DEG = 20.0
_MOST_FITS = 40


class LivePose:
    """One stream's poses. The mounting is a guess at first, and is refitted until it is sure."""

    def __init__(
        self, task: str, placements: Iterable[Placement], side: Side | None = None
    ) -> None:
        self._lead = find_task(task).lead_placement(placements)
        self._side = side
        self._origin_s: float | None = None
        self._histories: dict[Placement, History] = {}
        self._mounting: Mounting | None = None
        self._upper: UpperArmMounting | None = None
        self._ahead = FORWARDS.copy()
        self._fitted_at = 0
        self._fits_left = _MOST_FITS

    def push(self, placement: Placement, batch: Sensor) -> Animation | None:
        """The frames that this batch completes, if any."""
        if placement == self._lead and self._origin_s is None:
            self._origin_s = float(batch.time_s.min())
        if self._origin_s is None or placement not in (self._lead, Placement.UPPERARM):
            return None
        if batch.time_s.max() - self._origin_s > MAX_TASK_DURATION_S:
            return None
        if placement not in self._histories:
            self._histories[placement] = History(self._origin_s)
        history = self._histories[placement]
        done = history.stop
        history.push(batch)
        if placement != self._lead or history.stop == done:
            return None
        return self._frames(history, max(done, history.start), self._current_mounting(history))

    def _current_mounting(self, history: History) -> Mounting:
        due = self._fits_left and history.stop - self._fitted_at >= _REFIT_FRAMES
        if self._mounting and not due:
            return self._mounting
        motion, self._fitted_at = history.motion(), history.stop
        recent_rads = np.abs(motion.signals.gyro_rads[-2 * _REFIT_FRAMES :]).max()
        if self._mounting and recent_rads < _MOVING_RADS:
            return self._mounting

        found = segment(motion) if len(motion.signals) >= _REFIT_FRAMES else None
        mounting = fit_mounting(motion, found, self._side)
        upper = self._histories.get(Placement.UPPERARM)
        if upper and upper.stop > upper.start:
            self._upper = fit_upper_arm(upper.motion(), motion, mounting)
        self._fits_left -= 1
        if (
            found
            and len(found.bout.strokes) >= _SURE_STROKES
            and found.bout.size_deg > _SURE_STROKE_DEG
        ):
            self._fits_left = 0
        self._mounting = mounting
        self._ahead = mounting.hand(motion.orientation).apply(FORWARDS).mean(axis=0)
        return mounting

    def _frames(self, history: History, start: int, mounting: Mounting) -> Animation:
        hand = mounting.hand(history.orientation(start, history.stop))
        weight = min(1.0, len(hand) / FRAME_RATE_HZ / HEADING_MEMORY_S)
        self._ahead += weight * (hand.apply(FORWARDS).mean(axis=0) - self._ahead)
        upper_direction = None
        if self._upper:
            upper = self._histories[Placement.UPPERARM].orientation(start, history.stop)
            upper_direction = self._upper.direction(upper)
        return retarget(
            mounting,
            hand,
            self._ahead[None],
            placement=self._lead,
            upper_direction=upper_direction,
            missing=history.missing(start, history.stop),
            first_frame=start,
        )
