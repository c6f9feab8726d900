"""Whether a recording can be scored at all. No score is better than a wrong one."""

import numpy as np

from kinetar.arrays import Floats
from kinetar.measures.repetition import Repetition
from kinetar.measures.tremor import Tremor
from kinetar.results import Notice
from kinetar.scoring.rules import is_slow
from kinetar.scoring.thresholds import Thresholds
from kinetar.segmentation import Segmentation
from kinetar.segmentation.bout import LEAST_STROKES
from kinetar.segmentation.tremor import TREMOR_BAND_HZ
from kinetar.signals.grid import Signals

_STILL_DEG_S = 15.0
_LARGEST_TREMOR_DEG = 60.0
_LARGEST_SWAY_DEG = 10.0
_SPIN_DEG = 360.0  # The limb's own acceleration has outweighed gravity.
_LONGEST_TAP_S = 4.0
_LEAST_INFERRED_STROKES = 10  # Fewer also come of a resting limb's drift.
_LOWEST_RATE_HZ = 15.0
_MOST_MISSING = 0.25
_MOST_CLIPPED = 0.25
_NO_AXIS = "the sensor does not turn about one axis"
_LOWEST_TREMOR_RATE_HZ = 24.0  # Twice the top of the band.
_LEAST_JUDGED_S = 4.0
_LARGEST_TREMOR_RMS_DEG_S = 1100.0

LAY_STILL = Notice(
    "still", "The sensor lay still. Record again, holding or wearing it during the task."
)


def why_not_the_task(signals: Signals, found: Segmentation | None) -> Notice | None:
    """The cause, where the sensor lay still or made another movement."""
    if found is None or len(found.bout.strokes) < LEAST_STROKES:
        if signals.missing.mean() > _MOST_MISSING:
            return _missing(float(signals.missing.mean()), "recording")
        if np.quantile(np.degrees(np.linalg.norm(signals.gyro_rads, axis=1)), 0.98) < _STILL_DEG_S:
            return LAY_STILL
        return Notice(
            "too-few-cycles",
            "No repeated movement was found: a score needs two cycles at least.",
        )
    bout = found.bout
    is_too_large = bout.size_deg > bout.kind.largest_stroke_deg
    if signals.inferred and (is_too_large or max(s.size_deg for s in bout.strokes) > _SPIN_DEG):
        return Notice(
            "no-gyroscope",
            "There is no gyroscope, and the movement is too brisk to follow by acceleration alone.",
        )
    if is_too_large:
        return _another_movement(
            f"strokes of {bout.size_deg:.0f}° are too large for this one. "
            "Check that the gyroscope is in rad/s"
        )
    if signals.inferred and len(bout.strokes) < _LEAST_INFERRED_STROKES:
        return Notice("too-few-cycles", "Without a gyroscope, a score needs five cycles at least.")
    if bout.kind.contact is None:
        return _why_not_turning(found)
    if bout.stroke_s > _LONGEST_TAP_S:
        return _another_movement(f"a stroke takes {bout.stroke_s:.0f} s")
    return None if found.has_one_axis else _another_movement(_NO_AXIS)


def _why_not_turning(found: Segmentation) -> Notice | None:
    bout = found.bout
    if 0.5 / bout.stroke_s >= TREMOR_BAND_HZ[0] and bout.size_deg < _LARGEST_TREMOR_DEG:
        return Notice(
            "too-small",
            f"Only shaking was found, of {bout.size_deg:.0f}° at {0.5 / bout.stroke_s:.1f} Hz: "
            "it cannot be told from tremor.",
        )
    if found.is_swing:
        return _another_movement("the arm swings from the elbow or the shoulder")
    if not found.has_one_axis:
        return _another_movement(_NO_AXIS)
    if found.hangs:
        return _another_movement("the arm hangs down. Hold it out in front")
    if bout.size_deg < _LARGEST_SWAY_DEG:
        return Notice(
            "too-small",
            f"The turns of {bout.size_deg:.0f}° cannot be told from the sway of a resting arm.",
        )
    return None


def why_too_damaged(
    found: Segmentation, measures: Repetition | None, limits: Thresholds, clipped_s: Floats
) -> Notice | None:
    """The cause, where it is the task, but the samples cannot bear a score."""
    bout, signals = found.bout, found.bout.signals
    if signals.sensor_rate_hz < max(
        _LOWEST_RATE_HZ, 6 * (measures.frequency_hz if measures else 0)
    ):
        return _low_rate(signals)
    missing = float(signals.missing[bout.part].mean())
    whole = len(bout.whole_strokes)
    if measures is None or missing > _MOST_MISSING or whole < max(LEAST_STROKES, measures.cycles):
        return _missing(missing, "movement")
    edges_s = signals.time_s[[*(stroke.first for stroke in bout.strokes), bout.strokes[-1].last]]
    clipped = np.mean(np.histogram(clipped_s, edges_s)[0] > 0)
    if clipped > _MOST_CLIPPED and is_slow(measures, limits):
        return Notice(
            "gyro-clipped",
            "The gyroscope reached its limit below normal speed, so slowness cannot be judged. "
            "Set its range to 2000°/s.",
        )
    return None


def why_no_tremor_score(signals: Signals, tremor: Tremor | None, *, moving: bool) -> Notice | None:
    if signals.sensor_rate_hz < _LOWEST_TREMOR_RATE_HZ:
        return _low_rate(signals)
    if (missing := float(signals.missing.mean())) > _MOST_MISSING:
        return _missing(missing, "recording")
    if len(signals) * signals.step_s < _LEAST_JUDGED_S:
        return Notice(
            "too-short", f"Tremor takes {_LEAST_JUDGED_S:g} s to judge: record for longer."
        )
    if tremor is None or (not moving and _is_restless(tremor)):
        return _another_movement("the limb does not keep still")
    if (tremor.tremor_rms_deg_s or 0) > _LARGEST_TREMOR_RMS_DEG_S:
        return _another_movement(
            "it is too violent for tremor. Check that the gyroscope is in rad/s"
        )
    return None


def _is_restless(tremor: Tremor) -> bool:
    """Amid mostly voluntary movement, what looks like tremor is its quicker part."""
    is_doubtful = tremor.tremor_hz is not None and tremor.voluntary_s > tremor.judged_s
    return is_doubtful or tremor.judged_s < _LEAST_JUDGED_S


def _low_rate(signals: Signals) -> Notice:
    return Notice(
        "low-rate",
        f"{signals.sensor_rate_hz:.3g} samples a second are too few to follow the movement. "
        "Record at 50 Hz or more.",
    )


def _another_movement(sign: str) -> Notice:
    return Notice("another-movement", f"This is another movement: {sign}.")


def _missing(share: float, whole: str) -> Notice:
    message = f"Too many samples are missing: {100 * share:.0f} % of the {whole}. Record again."
    return Notice("gaps", message)
