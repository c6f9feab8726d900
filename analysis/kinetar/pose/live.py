"""Poses while samples arrive, by the replay's own steps on a causal filter."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from kinetar.arrays import Floats
from kinetar.orientation.motion import Motion
from kinetar.pose.angles import Hinge
from kinetar.pose.history import History
from kinetar.pose.limb import Limb, fit_limb
from kinetar.pose.mounting import FORWARDS, Mounting, fit_mounting
from kinetar.pose.retarget import HEADING_MEMORY_S, retarget
from kinetar.pose.upper_arm import UpperArmMounting, fit_upper_arm
from kinetar.recording import Placement, Sensor, Side
from kinetar.results import FRAME_RATE_HZ, Animation
from kinetar.segmentation import segment
from kinetar.tasks import MAX_TASK_DURATION_S, Entry, Repetitive, find_task

_REFIT_FRAMES = FRAME_RATE_HZ // 2
_MOVING_RADS = np.radians(15)
_SURE_STROKES = 6
_SURE_STROKE_DEG = 20.0
_MOST_FITS = 40
_CONTEXT_FRAMES = 4 * FRAME_RATE_HZ  # Holds the last contact, and lets a filter settle.


class LivePose:
    """One stream's poses. The mounting is a guess at first, and is refitted until it is sure."""

    def __init__(
        self, task: str, placements: Iterable[Placement], side: Side | None = None
    ) -> None:
        self._task = find_task(task)
        self._lead = self._task.lead_placement(placements)
        self._origin_s: float | None = None
        self._histories: dict[Placement, History] = {}
        model = _Turning if self._task.pose == "turning" else _OtherTask
        self._model = model(self._task, self._lead, side, self._histories)
        self._fitted_at = 0
        self._fits_left = _MOST_FITS

    def push(self, placement: Placement, batch: Sensor) -> Animation | None:
        """The frames that this batch completes, if any."""
        if placement == self._lead and self._origin_s is None:
            self._origin_s = float(batch.time_s.min())
        if self._origin_s is None or placement not in (self._lead, *self._task.optional_placements):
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
        self._refit_if_due(history)
        return self._model.frames(history, max(done, history.start))

    def _refit_if_due(self, history: History) -> None:
        is_first = self._fits_left == _MOST_FITS
        is_due = self._fits_left and history.stop - self._fitted_at >= _REFIT_FRAMES
        if not (is_first or is_due):
            return
        motion, self._fitted_at = history.motion(), history.stop
        if is_first or np.abs(motion.signals.gyro_rads[-2 * _REFIT_FRAMES :]).max() >= _MOVING_RADS:
            self._fits_left = 0 if self._model.fit(motion) else self._fits_left - 1


@dataclass
class _Model:
    task: Entry
    lead: Placement
    side: Side | None
    histories: dict[Placement, History]

    def further(self, placement: Placement) -> History | None:
        history = self.histories.get(placement)
        return history if history and history.stop > history.start else None


class _Turning(_Model):
    _mounting: Mounting
    _ahead: Floats
    _upper: UpperArmMounting | None = None

    def fit(self, motion: Motion) -> bool:
        """Whether the fit is sure."""
        assert isinstance(self.task.engine, Repetitive)
        found = segment(motion, self.task.engine) if len(motion.signals) >= _REFIT_FRAMES else None
        self._mounting = fit_mounting(motion, found, self.side)
        if upper := self.further(Placement.UPPERARM):
            self._upper = fit_upper_arm(upper.motion(), motion, self._mounting)
        self._ahead = self._mounting.hand(motion.orientation).apply(FORWARDS).mean(axis=0)
        bout = found.bout if found else None
        return bool(
            bout and len(bout.strokes) >= _SURE_STROKES and bout.size_deg > _SURE_STROKE_DEG
        )

    def frames(self, history: History, start: int) -> Animation:
        hand = self._mounting.hand(history.orientation(start, history.stop))
        weight = min(1.0, len(hand) / FRAME_RATE_HZ / HEADING_MEMORY_S)
        self._ahead += weight * (hand.apply(FORWARDS).mean(axis=0) - self._ahead)
        upper_direction = None
        if self._upper:
            upper = self.histories[Placement.UPPERARM].orientation(start, history.stop)
            upper_direction = self._upper.direction(upper)
        return retarget(
            self._mounting,
            hand,
            self._ahead[None],
            placement=self.lead,
            upper_direction=upper_direction,
            missing=history.missing(start, history.stop),
            first_frame=start,
        )


class _OtherTask(_Model):
    _limb: Limb

    def fit(self, motion: Motion) -> bool:
        thumb = self.further(Placement.THUMB)
        self._limb = fit_limb(
            self.task, self.side, self.lead, motion, thumb.motion() if thumb else None
        )
        fit = self._limb.fit
        if isinstance(fit, Hinge):
            return fit.strokes >= 2 * _SURE_STROKES
        return len(motion.signals) >= _CONTEXT_FRAMES

    def frames(self, history: History, start: int) -> Animation:
        span = max(history.start, start - _CONTEXT_FRAMES), history.stop
        thumb = self.further(Placement.THUMB)
        whole = self._limb.frames(
            history.orientation(*span),
            thumb.orientation(*span) if thumb else None,
            history.missing(*span),
        )
        new = slice(start - span[0], None)
        return replace(
            whole,
            rotations_xyzw=whole.rotations_xyzw[new],
            angle_deg=whole.angle_deg[new],
            first_frame=start,
        )
