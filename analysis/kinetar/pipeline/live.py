"""Poses a stream while its samples arrive, with the task's pose model on a causal filter."""

from collections.abc import Iterable
from math import radians
from typing import Final

from kinetar.orientation.causal import Samples
from kinetar.orientation.motion import Motion
from kinetar.orientation.stray_times import MAX_LATE_S, StrayTimeGate
from kinetar.pose.frames import Frames
from kinetar.pose.history import History
from kinetar.quaternions import ZERO, Vector, dot
from kinetar.recording import Placement, Side
from kinetar.results import FRAME_RATE_HZ
from kinetar.rig.skeleton import arm_of
from kinetar.tasks import MAX_TASK_DURATION_S, TASKS, find_task

_REFIT_FRAMES: Final = FRAME_RATE_HZ // 2
_REFIT_REVERSALS: Final = 3
_MOVING_RADS: Final = radians(15)
_MAX_FITS: Final = 40
# The end of a rise or a sitting only shows once the new posture has been held for a while.
_SETTLING_FRAMES: Final = 2 * FRAME_RATE_HZ
_CLOCK_CHANGE_GAP_S: Final = 0.25
_MAX_EXTRA_FRAMES: Final = 5 * FRAME_RATE_HZ
# A frame waits this long for the optional sensors. Bluetooth delays them by up to about 0.4 s.
_MAX_WAIT_FRAMES: Final = FRAME_RATE_HZ // 2
# After a gap, the sensors are aligned at doubling intervals for this long, as evidence accrues.
_REALIGNING_FRAMES: Final = 16 * FRAME_RATE_HZ
_MIN_REALIGN_FRAMES: Final = FRAME_RATE_HZ // 4


class LivePose:
    """The poses of one stream.

    How the sensor is mounted is only a guess at first. The caller improves it by calling `refit`
    whenever `refit_is_due`, until the pose model reports a reliable fit. A refit is also due when
    an optional sensor has joined, and after a gap in a stream that has one.

    A standing task is posed from its lead sensor alone. Its fit also finds whether the person
    stands, and so is due every second for as long as they move.

    Args:
        task: The task's name.
        placements: The sensors that the stream will send.
        side: The side that does the task, or None to detect it.

    Attributes:
        uses_field: Whether the poses can use magnetometers, which takes a second sensor.

    Raises:
        InputError: The task is unknown, or no sensor suits it.
    """

    def __init__(
        self, task: str, placements: Iterable[Placement], side: Side | None = None
    ) -> None:
        spec = find_task(task)
        named = list(placements)
        segments = spec.segments(named, side)
        self._segments = dict(zip(named, segments, strict=True))
        self._lead_placement = spec.lead_placement(segments)
        self._is_standing = spec.standing
        optional = () if spec.standing else spec.optional_placements
        used = [self._lead_placement, *optional]
        self._gates = {placement: StrayTimeGate() for placement in used}
        self.uses_field = any(each in segments for each in optional)
        self._model = spec.pose_model(self._lead_placement, side)
        self._origin_s = 0.0
        self._lead: History | None = None
        self._others: dict[Placement, History] = {}
        self._posed_until = 0
        self._fits_left = _MAX_FITS
        self._refit_from: int | None = None
        self._reversals_due = 0
        self._due_since: int | None = None
        self._stroke_rads = ZERO
        self._resumed_at = -1
        self._realign_from: int | None = None
        self._fitted_at = 0
        self._moved_at = 0

    def push(self, placement: Placement, samples: Samples) -> None:
        """Filter a batch of `samples` from the sensor at `placement`.

        Time 0 is the lead sensor's first believable sample with a gyroscope. Samples before it,
        after the longest task or with a stray time stamp are ignored, and so are those of sensors
        that the task does not use. If the clock is changed, the frames continue after a short gap.
        """
        if placement not in self._gates:
            placement = self._segments.get(placement, placement)
        gate, is_lead = self._gates.get(placement), placement == self._lead_placement
        if gate is None or (self._lead is None and not is_lead):
            return
        if not samples.gyro_rads:  # Only the gyroscope's times move a filter on.
            history = self._lead if is_lead else self._others.get(placement)
            if history is not None:
                history.push(samples)
            return
        for is_jump, believable in gate.push(samples):
            if is_jump:
                self._follow_jump(placement, believable.time_s[0])
            history = self._lead if is_lead else self._others.get(placement)
            if history is not None and gate.newest_s - self._origin_s <= MAX_TASK_DURATION_S:
                history.push(believable)

    def _follow_jump(self, placement: Placement, time_s: float) -> None:
        """Prepare for the samples at `placement` to start, or to continue, at `time_s`."""
        lead, elapsed_s = self._lead, time_s - self._origin_s
        if placement != self._lead_placement:
            other = self._others.get(placement)
            if other is None or elapsed_s < other.stop / FRAME_RATE_HZ - MAX_LATE_S / 2:
                self._others[placement] = History(self._origin_s, self.uses_field)
        elif lead is None:
            self._origin_s, self._lead = time_s, History(time_s, self.uses_field)
        elif not lead.stop / FRAME_RATE_HZ - MAX_LATE_S / 2 <= elapsed_s <= MAX_TASK_DURATION_S:
            self._origin_s = time_s - lead.stop / FRAME_RATE_HZ - _CLOCK_CHANGE_GAP_S
            for history in [lead, *self._others.values()]:
                history.move_origin(self._origin_s)

    def frames(self, limit: int) -> Frames | None:
        """Pose the frames that are new since the last call, or the newest `limit` of them.

        A frame waits up to half a second for an optional sensor, and then holds that one's pose.
        """
        lead = self._lead
        if lead is None:
            return None
        stop = lead.stop
        if self._others:
            stop = self._await_others(lead)
        elif self.uses_field and stop <= _MAX_WAIT_FRAMES:
            return None  # The optional sensor's first samples may be on their way.
        if stop <= self._posed_until or stop <= lead.start:
            return None
        if self._fits_left == _MAX_FITS:
            self._fit()
        start = max(self._posed_until, lead.start, stop - limit)
        self._posed_until = stop
        rates, orientations, missing = lead.between(start, stop)
        if self._fits_left:
            self._count_reversals(rates)
            if self._due_since is None and self._mounting_is_due:
                self._due_since = self._posed_until
        model = self._model
        frames = model.advance(orientations, self._others, start)
        return Frames(model.side, frames, missing, model.measured, start, model.travel)

    def _await_others(self, lead: History) -> int:
        """Return the frame to pose up to, and schedule an alignment if a heading is new."""
        stop, resumed_at = lead.stop, lead.resumed_at
        for other in self._others.values():
            stop = min(stop, other.stop)
            if other.stop > other.start:
                resumed_at = max(resumed_at, other.resumed_at)
                if resumed_at > self._resumed_at:
                    self._resumed_at = resumed_at
                    self._realign_from = max(resumed_at + 1, self._fitted_at + _MIN_REALIGN_FRAMES)
        return max(stop, lead.stop - _MAX_WAIT_FRAMES)

    def skip(self) -> None:
        """Drop the new frames without posing them, for a stream that nobody is watching."""
        if self._lead is not None:
            self._posed_until = self._lead.stop

    @property
    def refit_is_due(self) -> bool:
        """Whether the lead sensor's mounting, or the other sensors' alignment, needs a refit."""
        realign_from = self._realign_from
        is_unaligned = realign_from is not None and self._posed_until >= realign_from
        return is_unaligned or self._mounting_is_due

    @property
    def _mounting_is_due(self) -> bool:
        """True half a second into the movement, and then after every few strokes."""
        is_time = self._refit_from is not None and self._posed_until >= self._refit_from
        return is_time and self._fits_left > 0 and self._reversals_due <= 0

    def refit(self) -> None:
        """Fit the model again. That costs as much as 100 batches, so a busy server may delay it."""
        lead, now = self._lead, self._posed_until
        assert lead is not None, "a fit follows the first frame"
        is_realigning = self._realign_from is not None and now >= self._realign_from
        if self._is_standing:
            self._due_since = None
            self._fit()
            self._fits_left = _MAX_FITS - 1
            has_settled = now - self._moved_at > _SETTLING_FRAMES
            self._refit_from = None if has_settled else now + FRAME_RATE_HZ
        elif self._mounting_is_due or not is_realigning or self._fits_left == _MAX_FITS:
            self._fit()
            self._refit_from = now + _REFIT_FRAMES
            self._reversals_due, self._due_since = _REFIT_REVERSALS, None
        else:
            self._model.fit_others(lead.motion(), self._other_motions())
        if is_realigning:
            self._fitted_at, elapsed = now, max(now - self._resumed_at, _MIN_REALIGN_FRAMES)
            self._realign_from = now + elapsed if elapsed < _REALIGNING_FRAMES else None

    def _other_motions(self) -> dict[Placement, Motion]:
        return {place: h.motion() for place, h in self._others.items() if h.stop > h.start}

    def _fit(self) -> None:
        lead = self._lead
        assert lead is not None, "a fit follows the first frame"
        # Limit a delayed fit to 5 s of extra samples, so that its cost stays bounded.
        due_at = max(self._due_since or lead.stop, lead.start)
        motion = lead.motion(due_at + _MAX_EXTRA_FRAMES - lead.start)
        others = self._other_motions()
        self._fits_left = 0 if self._model.fit_live(motion, others) else self._fits_left - 1

    def _count_reversals(self, rates_rads: list[Vector]) -> None:
        """Count a reversal whenever the rate opposes the fastest one of the current stroke."""
        for rate in rates_rads:
            if (power := dot(rate, rate)) < _MOVING_RADS**2:
                continue
            self._moved_at = self._posed_until
            if self._refit_from is None:
                self._refit_from = self._posed_until + _REFIT_FRAMES
            if dot(rate, self._stroke_rads) < 0:
                self._reversals_due -= 1
                self._stroke_rads = rate
            elif power > dot(self._stroke_rads, self._stroke_rads):
                self._stroke_rads = rate


def warm_up() -> None:
    """Import every pose model and fill its caches, which would otherwise delay the first stream."""
    for side in Side:
        arm_of(side)
    for task in TASKS.values():
        task.pose_model(task.placements[0], None)
        if Placement.CAMERA in task.placements:
            task.landmark_pose(None)
