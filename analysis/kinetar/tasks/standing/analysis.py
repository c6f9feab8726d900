"""Measures a standing task from its events, and scores it or says why it cannot be scored."""

from dataclasses import replace
from statistics import fmean, median

import numpy as np

from kinetar.recording import Support
from kinetar.results import Notice, Phase, Span
from kinetar.scoring.quality_gate import (
    MAX_MISSING_SHARE,
    another_movement,
    rate_too_low,
    too_many_missing,
)
from kinetar.scoring.verdict import Verdict
from kinetar.segmentation.phases import phases_from
from kinetar.signals.resampling import Signals
from kinetar.tasks.preparation import Prepared
from kinetar.tasks.scored import Findings
from kinetar.tasks.standing import scoring
from kinetar.tasks.standing.gait import walking_measures
from kinetar.tasks.standing.thresholds import Focus, StandingThresholds
from kinetar.tasks.standing.timeline import MIN_WALK_STEPS, Timeline, find_events
from kinetar.tasks.standing.turns import ABOUT_TURN_DEG

_MIN_RATE_HZ = 15.0
_MIN_DURATION_S = 2.0
_STILL_DEG_S, _STILL_MS2 = 8.0, 0.3
# A rise is over in a second or two, so even a short gap can hide it or change its duration.
_MAX_MISSING_SHARE_IN_RISE = 0.15
_MIN_TURNING_S = 10.0

_NO_FREEZING_SENSOR = Notice(
    "freezing-not-measured", "Freezing was not measured: that needs a sensor on a shank or a foot."
)
_NO_SPEED = Notice(
    "speed-not-measured",
    "Speed and stride length were not measured, so the score may run low. They need a few straight "
    "strides, and the patient's height or a sensor on a shank or a foot.",
)
_SUPPORT_ASSUMED = Notice(
    "support-assumed",
    "The patient did not say whether they used their hands, a walking aid or a helper. Sensors "
    "cannot see these, so the score assumes none.",
)
_NOT_FOUND = {
    "rise": Notice(
        "no-rise", "No rise from a chair was found: sit, stand up, and stay standing for a moment."
    ),
    "walk": Notice(
        "too-few-steps", "Too few steps were found: a score needs a walk of about three metres."
    ),
    "freeze": Notice("no-turns", "No turning on the spot was found: turn for half a minute."),
}


def examine(prepared: Prepared, focus: Focus, thresholds: StandingThresholds) -> Findings:
    """Find the events of a standing task, and measure and score them.

    Args:
        prepared: The recording.
        focus: The kind of event by which the task is scored.
        thresholds: The task's thresholds.
    """
    signals = prepared.lead.signals
    if prepared.duration_s < _MIN_DURATION_S:
        message = f"The recording lasts under {_MIN_DURATION_S:g} s: record the whole task."
        return Findings(unscored=Notice("too-short", message))
    timeline = find_events(prepared.motions, prepared.height_m)
    if focus == "freeze":
        # Steps on the spot are no walk, and have no stride to measure.
        events = tuple(event for event in timeline.events if event.kind != "walk")
    else:
        events = timeline.events
    values = {
        **_walking_measures(timeline, prepared),
        **_rising_measures(timeline),
        **_turning_measures(timeline, prepared),
        **dict.fromkeys(("frozen_pct", "freezes", "longest_freeze_s")),
        **(timeline.freezing.measures if timeline.freezing else {}),
    }
    found = Findings(
        values=values,
        events=events,
        phases=_phases(signals, timeline),
        warnings=[_NO_FREEZING_SENSOR] if focus != "rise" and not timeline.freezing else [],
    )
    if cause := _why_unscored(prepared, timeline, focus, values):
        return replace(found, unscored=cause)
    verdict = _score(focus, values, thresholds, prepared.support)
    if focus == "walk" and values["speed_m_s"] is None:
        found = replace(found, warnings=[*found.warnings, _NO_SPEED])
    assumed = [_SUPPORT_ASSUMED] if prepared.support is None and focus != "freeze" else []
    return replace(found, verdict=verdict, warnings=[*found.warnings, *assumed])


def _score(
    focus: Focus, values: scoring.Values, thresholds: StandingThresholds, support: Support | None
) -> Verdict:
    if focus == "freeze":
        return scoring.score_freezing(values, thresholds)
    score = scoring.score_rise if focus == "rise" else scoring.score_walk
    return score(values, thresholds, support)


def _walking_measures(timeline: Timeline, prepared: Prepared) -> scoring.Values:
    steps, motions = timeline.steps, prepared.motions
    freezes = timeline.freezing.freezes if timeline.freezing else ()
    values = walking_measures(steps, motions, excluded=(*timeline.turns, *freezes))
    if values["cadence_spm"] is None:
        # A brisk walk of three metres has too few straight strides. Its turns keep the rhythm.
        values["cadence_spm"] = walking_measures(steps, motions, excluded=freezes)["cadence_spm"]
    return values


def _rising_measures(timeline: Timeline) -> scoring.Values:
    """Measure the first rise, and the last sitting."""
    first = next((stand for stand in timeline.stands if stand.rise), None)
    return {
        "rise_s": timeline.rises[0].duration_s if first else None,
        "rise_attempts": 1 + len(first.failed_attempts) if first else None,
        "sit_s": timeline.sits[-1].duration_s if timeline.sits else None,
    }


def _turning_measures(timeline: Timeline, prepared: Prepared) -> scoring.Values:
    """Measure the turns that go right round, or else the smaller ones. Gaps spoil a turn."""
    gaps = prepared.lead.signals.gaps
    whole = [t for t in timeline.turns if _missing_s(gaps, t) <= MAX_MISSING_SHARE * t.duration_s]
    about = [turn for turn in whole if turn.angle_deg >= ABOUT_TURN_DEG]
    timed = about or whole
    return {
        "turns": len(timeline.turns) if _shows_rotation(prepared) else None,
        "turn_s": fmean(turn.duration_s for turn in timed) if timed else None,
        "turn_peak_deg_s": fmean(turn.peak_deg_s for turn in timed) if timed else None,
        "half_turn_s": median(180 * t.duration_s / t.angle_deg for t in about) if about else None,
    }


def _missing_s(gaps: tuple[Span, ...], span: Span) -> float:
    return sum(max(0, min(gap.end_s, span.end_s) - max(gap.start_s, span.start_s)) for gap in gaps)


def _shows_rotation(prepared: Prepared) -> bool:
    return prepared.has_gyro and prepared.lead.signals.accel_ms2 is not None


def _movement(timeline: Timeline) -> Span | None:
    """Return the interval from the first attempt or event to the end of the last event."""
    attempts = [attempt for stand in timeline.stands for attempt in stand.failed_attempts]
    if not (spans := [*attempts, *timeline.events]):
        return None
    return Span(min(span.start_s for span in spans), max(span.end_s for span in spans))


def _phases(signals: Signals, timeline: Timeline) -> tuple[Phase, ...]:
    if not (movement := _movement(timeline)):
        return ()
    edges = np.searchsorted(signals.time_s, [movement.start_s, movement.end_s])
    start, end = edges.clip(0, len(signals) - 1).tolist()
    return phases_from(signals, [("rest", 0), ("movement", start), ("rest", end)])


def _why_unscored(
    prepared: Prepared, timeline: Timeline, focus: Focus, values: scoring.Values
) -> Notice | None:
    signals = prepared.lead.signals
    if signals.accel_ms2 is None:
        return Notice("no-gravity", "A standing task needs the acceleration, with gravity in it.")
    if signals.sensor_rate_hz < _MIN_RATE_HZ:
        return rate_too_low(signals)
    if signals.missing.mean() > MAX_MISSING_SHARE and not timeline.stands:
        return too_many_missing(float(signals.missing.mean()), "recording")
    if all(_is_still(motion.signals) for motion in prepared.motions.values()):
        return Notice("still", "The sensor hardly moved. Record again, wearing it during the task.")
    if focus == "freeze" and not timeline.freezing:
        return Notice("no-leg-sensor", "Freezing can be scored only from a shank or a foot.")
    if not prepared.has_gyro:
        message = (
            "Without a gyroscope, rises and turns cannot be seen, nor walking told from shaking."
        )
        return Notice("no-gyroscope", message)

    scored = _scored_span(timeline, focus, values)
    if scored is None:
        # Attempts to rise that all fail also rock the thigh about its knee.
        if timeline.other_movement and not timeline.stands and focus != "rise":
            return another_movement(timeline.other_movement)
        if (share := float(signals.missing.mean())) > _MAX_MISSING_SHARE_IN_RISE / 3:
            hint = f" {100 * share:.0f} % of the samples are missing, which may have hidden it."
            return Notice("gaps", f"The task was not found.{hint}")
        return _NOT_FOUND[focus]
    share = _missing_s(signals.gaps, scored) / scored.duration_s
    if share > (_MAX_MISSING_SHARE_IN_RISE if focus == "rise" else MAX_MISSING_SHARE):
        return too_many_missing(share, "movement")
    return None


def _scored_span(timeline: Timeline, focus: Focus, values: scoring.Values) -> Span | None:
    """Return the interval that the score would rest on, or None if the task was not done."""
    if focus == "rise":
        return next(iter(timeline.rises), None)
    if focus == "walk":
        straight = [
            step
            for step in timeline.steps
            if not any(turn.start_s < step.time_s < turn.end_s for turn in timeline.turns)
        ]
        has_walk = values["cadence_spm"] is not None and len(straight) >= MIN_WALK_STEPS
        return _movement(timeline) if has_walk else None
    freezing = timeline.freezing
    if not freezing or freezing.task_s < _MIN_TURNING_S:
        return None
    # A person who is frozen throughout may never complete a turn.
    has_tried = timeline.turns or freezing.frozen_s >= _MIN_TURNING_S
    return _movement(timeline) if has_tried else None


def _is_still(signals: Signals) -> bool:
    rate_deg_s = np.degrees(np.linalg.norm(signals.gyro_rads, axis=1))
    spread_ms2 = 0 if signals.accel_ms2 is None else signals.accel_ms2.std(axis=0).max()
    return bool(np.quantile(rate_deg_s, 0.98) < _STILL_DEG_S and spread_ms2 < _STILL_MS2)
