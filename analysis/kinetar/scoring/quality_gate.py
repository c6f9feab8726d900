"""Checks whether a recording can be scored at all. No score is better than a wrong one.

Each `why_…` function returns the cause as a `Notice`, or None if its checks pass. Checks that only
one kind of task needs lie in that kind's folder.
"""

import numpy as np

from kinetar.arrays import Floats, runs
from kinetar.measures.repetition import Repetition
from kinetar.results import Notice
from kinetar.scale import RATED_CYCLES
from kinetar.scoring.repetition import is_slow
from kinetar.scoring.thresholds import RepetitionThresholds
from kinetar.segmentation.bout import MIN_STROKES, Bout
from kinetar.signals.resampling import Signals

MAX_MISSING_SHARE = 0.25

_MAX_MISSING_SHARE_IN_FADE = 0.1
_STILL_DEG_S = 15.0
# An inferred stroke beyond a full turn means that the limb's acceleration outweighed gravity.
_MAX_INFERRED_STROKE_DEG = 360.0
# The drift of a resting limb can produce a few inferred strokes.
_MIN_INFERRED_STROKES = 10
_MIN_RATE_HZ = 15.0
_MIN_SAMPLES_PER_CYCLE = 6
_MAX_CLIPPED_SHARE = 0.25


def another_movement(evidence: str) -> Notice:
    """Return the cause that the movement is not the task. `evidence` completes the sentence."""
    return Notice("another-movement", f"This is another movement: {evidence}.")


def rate_too_low(signals: Signals) -> Notice:
    """Return the cause that the sample rate of `signals` is too low for the movement."""
    return Notice(
        "low-rate",
        f"{signals.sensor_rate_hz:.3g} samples a second are too few to follow the movement. "
        "Record at 50 Hz or more.",
    )


def too_many_missing(share: float, of_what: str) -> Notice:
    """Return the cause that a `share` from 0 to 1 of the interval named `of_what` is missing."""
    message = f"Too many samples are missing: {100 * share:.0f} % of the {of_what}. Record again."
    return Notice("gaps", message)


LAY_STILL = Notice(
    "still", "The sensor lay still. Record again, holding or wearing it during the task."
)
NO_SINGLE_AXIS = another_movement("the sensor does not turn about one axis")


def why_no_repetition(signals: Signals, bout: Bout | None, max_stroke_deg: float) -> Notice | None:
    """Check that the sensor made a repeated movement of a plausible size.

    Args:
        signals: The sensor's signals.
        bout: The bout that was found in them, if any.
        max_stroke_deg: The largest median stroke that the task's joint allows.
    """
    is_short = bout is None or len(bout.strokes) < (
        _MIN_INFERRED_STROKES if signals.inferred else MIN_STROKES
    )
    if is_short and signals.missing.mean() > MAX_MISSING_SHARE:
        return too_many_missing(float(signals.missing.mean()), "recording")
    if bout is None or len(bout.strokes) < MIN_STROKES:
        if np.quantile(np.degrees(np.linalg.norm(signals.gyro_rads, axis=1)), 0.98) < _STILL_DEG_S:
            return LAY_STILL
        return Notice(
            "too-few-cycles",
            "No repeated movement was found: a score needs two cycles at least.",
        )
    is_too_large = bout.size_deg > max_stroke_deg
    largest_deg = max(stroke.size_deg for stroke in bout.strokes)
    if signals.inferred and (is_too_large or largest_deg > _MAX_INFERRED_STROKE_DEG):
        return Notice(
            "no-gyroscope",
            "There is no gyroscope, and the movement is too brisk to follow by acceleration alone.",
        )
    if is_too_large:
        return another_movement(
            f"strokes of {bout.size_deg:.0f}° are too large for this one. "
            "Check that the gyroscope is in rad/s"
        )
    if is_short:
        return Notice("too-few-cycles", "Without a gyroscope, a score needs five cycles at least.")
    return None


def why_too_damaged(
    bout: Bout, measures: Repetition | None, thresholds: RepetitionThresholds, clipped_s: Floats
) -> Notice | None:
    """Check that a bout's samples are dense, complete and unclipped enough for a score.

    Args:
        bout: The bout, which is known to be the task.
        measures: Its measures, or None if every stroke has a gap.
        thresholds: The task's thresholds, which say whether the movement counts as slow.
        clipped_s: The times at which the gyroscope was saturated.
    """
    signals = bout.signals
    frequency_hz = measures.frequency_hz if measures else 0
    if signals.sensor_rate_hz < max(_MIN_RATE_HZ, _MIN_SAMPLES_PER_CYCLE * frequency_hz):
        return rate_too_low(signals)
    if (cause := why_incomplete(bout, measures, thresholds)) or measures is None:
        return cause
    edges_s = signals.time_s[[*(stroke.first for stroke in bout.strokes), bout.strokes[-1].last]]
    clipped = np.mean(np.histogram(clipped_s, edges_s)[0] > 0)
    if clipped > _MAX_CLIPPED_SHARE and is_slow(measures, thresholds):
        return Notice(
            "gyro-clipped",
            "The gyroscope reached its limit below normal speed, so slowness cannot be judged. "
            "Set its range to 2000°/s.",
        )
    return None


def why_incomplete(
    bout: Bout, measures: Repetition | None, thresholds: RepetitionThresholds
) -> Notice | None:
    """Check that enough of a bout was recorded in one piece. It never passes without `measures`.

    Args:
        bout: The bout, which is known to be the task.
        measures: Its measures, or None if every stroke has a gap.
        thresholds: The task's thresholds, which say what counts as a fade.
    """
    if bout.is_broken_up:
        return Notice(
            "too-few-cycles",
            "The cycles come in parts of under ten, and the limb moved in another way between "
            "them. A freeze cannot be told from a new start.",
        )
    missing = _missing_share(bout)
    # A fade is graded by its depth and its onset, and a long gap can change both.
    may_fade = measures and (measures.decrement_pct or 0) > thresholds.decrement_pct / 2
    max_missing = _MAX_MISSING_SHARE_IN_FADE if may_fade else MAX_MISSING_SHARE
    if (
        measures is None
        or missing > max_missing
        or len(bout.gapless_strokes) < max(MIN_STROKES, measures.cycles)
    ):
        return too_many_missing(missing, "movement")
    return None


def _missing_share(bout: Bout) -> float:
    """Return the share of `bout` that is missing, with the cycles that a gap cut off its ends."""
    missing, part = bout.signals.missing, bout.part
    stroke = bout.signals.count(bout.stroke_s)
    # The strokes beside a gap are broken, so they may have been left out of the bout.
    reach = 3 * stroke
    beside = sum(
        max(0, min(stop, part.start) - start) + max(0, stop - max(start, part.stop))
        for start, stop in runs(missing)
        if start < part.stop + reach and stop > part.start - reach
    )
    cut_off = min(beside, max(0, 2 * RATED_CYCLES - len(bout.strokes)) * stroke)
    return float((missing[part].sum() + cut_off) / (part.stop - part.start + cut_off))
