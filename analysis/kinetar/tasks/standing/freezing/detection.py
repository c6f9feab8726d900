"""Finds the freezes in a recording, and measures them.

The model only says where effective steps are absent, which is also true of standing and sitting.
Such a stretch is a freeze if the leg keeps moving in it, and the person is trying to step.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import binary_dilation, binary_opening
from scipy.special import logit

from kinetar.arrays import Floats, Mask, runs
from kinetar.orientation.motion import Motion
from kinetar.recording import Placement
from kinetar.results import Event, Span
from kinetar.tasks.standing.freezing.features import (
    FRAME_S,
    LegFeatures,
    frame_times,
    leg_features,
)
from kinetar.tasks.standing.freezing.model import FreezingModel, built_in_model
from kinetar.tasks.standing.placements import FEET, LOWER_LEGS, SHANKS

# The model misses brief freezes, so at even odds the time frozen comes out too low.
_MIN_CHANCE = 0.4
# The steps beside a halt reach this far into it. A shorter window finds its true edges.
_MAX_BLUR_S = 1.5
# A shorter halt is as likely the pause at which a slow person changes direction.
_MIN_FREEZE_S = 2.0
# Freezes are counted separately if this much lies between them: steps, or a gap that may hide some.
_MIN_BREAK_S = 1.0
# A frozen leg keeps moving. Only a long freeze may hold much stillness.
_MIN_MOVING_SHARE = 0.8
_LONG_FREEZE_S, _MIN_MOVING_SHARE_IF_LONG = 15.0, 0.5
# Stillness of this length is a rest, and ends a bout of the task.
_MIN_REST_S = 5.0

# Before a bout's first step and after its last, people also shift their feet or sit down. There a
# freeze must either tremble, or last long and turn the person a little. A short bout has none.
_MIN_BOUT_S = 10.0
_MIN_TREMBLING_S, _MIN_TREMBLING_RATIO = 3.0, 0.45
_MIN_CREEPING_S, _MIN_CREEPING_DEG = 10.0, 45.0

# A leg that bears weight stays near one attitude, and travels or turns. A turning hand does not.
_MAX_TILT_DEG, _MIN_UPRIGHT_SHARE = 50.0, 0.75
_MIN_RADIUS_M, _MIN_TURN_DEG = 0.1, 180.0
# The task needs a few steps, or else a long attempt that shifts the heading.
_MIN_STEPPING_S = 3.0
_MIN_ATTEMPT_S, _MIN_ATTEMPT_DEG = 10.0, 10.0


@dataclass(frozen=True)
class Freezing:
    """What the shanks or the feet show of a task. Gaps count towards neither of its times."""

    freezes: tuple[Event, ...] = ()
    task_s: float = 0.0
    """The time spent stepping or frozen. It is 0 if the legs do not show the task."""
    frozen_s: float = 0.0

    @property
    def shows_task(self) -> bool:
        """Whether the person stood and stepped or tried to, even if frozen throughout."""
        return self.task_s > 0

    @property
    def measures(self) -> dict[str, float | None]:
        """The measures of `labels.FREEZING`, which are None if the legs do not show the task."""
        if not self.shows_task:
            return dict.fromkeys(("frozen_pct", "freezes", "longest_freeze_s"))
        return {
            "frozen_pct": 100 * self.frozen_s / self.task_s,
            "freezes": len(self.freezes),
            "longest_freeze_s": max((each.duration_s for each in self.freezes), default=0.0),
        }


def detect_freezing(
    motions: Mapping[Placement, Motion],
    seated: Iterable[Span] = (),
    model: FreezingModel | None = None,
) -> Freezing | None:
    """Find and measure freezing from the shanks, or from the feet if no shank shows the task.

    Args:
        motions: The recording's sensors, on one clock.
        seated: The times at which other sensors show the person sitting, rising or sitting down.
        model: A model in place of the built-in one.

    Returns:
        None if no shank or foot has a sensor with both a gyroscope and an accelerometer.
    """
    usable = {
        place: motion
        for place, motion in motions.items()
        if place in LOWER_LEGS
        and motion.signals.accel_ms2 is not None
        and motion.signals.gyro_rads.any()
    }
    if not usable:
        return None
    model = model or built_in_model()
    time_s = frame_times(*usable.values())
    standing = np.ones(len(time_s), dtype=bool)
    for span in seated:
        standing &= (time_s < span.start_s) | (span.end_s < time_s)
    for places in (SHANKS, FEET):
        legs = [leg_features(usable[place], time_s) for place in places if place in usable]
        # Each leg is first judged alone, so that a sensor left on a table cannot outvote the other.
        legs = [leg for leg in legs if _shows_task(leg, standing, model)]
        if legs:
            return _measure(time_s, *_classify(legs, standing, model))
    return Freezing()


def _shows_task(leg: LegFeatures, standing: Mask, model: FreezingModel) -> bool:
    """Return whether `leg` moves like the leg of a person who steps or tries to."""
    moving = leg.moving & standing
    if not moving.any() or np.mean(leg.tilt_deg[moving] < _MAX_TILT_DEG) < _MIN_UPRIGHT_SHARE:
        return False
    turned_deg = np.ptp(leg.heading_deg[moving])
    if np.median(leg.radius_m[moving]) < _MIN_RADIUS_M and turned_deg < _MIN_TURN_DEG:
        return False
    stepping, frozen = _classify([leg], standing, model)
    return bool(
        stepping.sum() * FRAME_S >= _MIN_STEPPING_S
        or (frozen.sum() * FRAME_S >= _MIN_ATTEMPT_S and turned_deg >= _MIN_ATTEMPT_DEG)
    )


def _classify(
    legs: Sequence[LegFeatures], standing: Mask, model: FreezingModel
) -> tuple[Mask, Mask]:
    """Return the frames in which the person steps, and those in which they are frozen."""
    weights = np.array([leg.observed for leg in legs])
    # The frames on both sides of a gap are treated as neighbours, so that it does not end a bout.
    kept = weights.any(axis=0)

    def mean(values: Sequence[Floats]) -> Floats:
        return np.asarray(np.average(np.array(values)[:, kept], axis=0, weights=weights[:, kept]))

    halted = mean([model.log_odds(leg) for leg in legs]) > logit(_MIN_CHANCE)
    ratio = mean([leg.trembling_deg_s / leg.stepping_deg_s.clip(1e-6) for leg in legs])
    headings_deg = np.array([leg.heading_deg[kept] for leg in legs])
    moving = np.any([leg.moving & (leg.tilt_deg < _MAX_TILT_DEG) for leg in legs], axis=0)[kept]
    in_bout = _bridged(moving, _MIN_REST_S) & standing[kept]
    halted = _without_short_runs(_bridged(halted, _MIN_BREAK_S), _MIN_FREEZE_S)
    briefly = mean([model.log_odds(replace(leg, stepping_deg_s=leg.brief_deg_s)) for leg in legs])
    halted = binary_dilation(
        halted, iterations=round(_MAX_BLUR_S / FRAME_S), mask=briefly > logit(_MIN_CHANCE)
    )
    in_long_bout = _without_short_runs(in_bout, _MIN_BOUT_S)

    stepping, frozen = in_bout & ~halted, np.zeros_like(halted)
    for start, stop in runs(_without_short_runs(in_bout & halted, _MIN_FREEZE_S)):
        part, duration_s = slice(start, stop), (stop - start) * FRAME_S
        min_share = _MIN_MOVING_SHARE if duration_s < _LONG_FREEZE_S else _MIN_MOVING_SHARE_IF_LONG
        if moving[part].mean() < min_share:
            continue
        between_steps = start > 0 and stop < len(halted) and stepping[start - 1] and stepping[stop]
        trembles = duration_s >= _MIN_TREMBLING_S and np.median(ratio[part]) >= _MIN_TREMBLING_RATIO
        turned_deg = np.ptp(headings_deg[:, part], axis=1).max()
        creeps = duration_s >= _MIN_CREEPING_S and turned_deg >= _MIN_CREEPING_DEG
        frozen[part] = between_steps or (in_long_bout[start] and (trembles or creeps))

    all_stepping, all_frozen = np.zeros_like(kept), np.zeros_like(kept)
    all_stepping[kept], all_frozen[kept] = stepping, frozen
    return all_stepping, all_frozen


def _measure(time_s: Floats, stepping: Mask, frozen: Mask) -> Freezing:
    """Turn the classified frames, whose middles are at `time_s`, into events and times."""
    edges_s = np.append(time_s - FRAME_S / 2, time_s[-1] + FRAME_S / 2).round(3).tolist()
    spans = _without_short_runs(_bridged(frozen, _MIN_BREAK_S), _MIN_BREAK_S)
    frozen = frozen & spans
    return Freezing(
        freezes=tuple(
            Event(edges_s[start], edges_s[stop], "freeze") for start, stop in runs(spans)
        ),
        task_s=float((stepping | frozen).sum() * FRAME_S),
        frozen_s=float(frozen.sum() * FRAME_S),
    )


def _bridged(mask: Mask, shorter_than_s: float) -> Mask:
    """Return `mask` with the breaks between its runs filled, if they are `shorter_than_s`."""
    filled = mask.copy()
    for start, stop in runs(~mask):
        if start > 0 and stop < len(mask) and stop - start < round(shorter_than_s / FRAME_S):
            filled[start:stop] = True
    return filled


def _without_short_runs(mask: Mask, shorter_than_s: float) -> Mask:
    """Return `mask` without the runs that are `shorter_than_s`."""
    return np.asarray(binary_opening(mask, np.ones(round(shorter_than_s / FRAME_S), dtype=bool)))
