"""Measuring daily wear in rounds of three minutes.

Rounds are processed one at a time, so the cost grows linearly with the length of the wear.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from kinetar.errors import InputError
from kinetar.long_sensor import LongSensor, as_long
from kinetar.progress import Progress, ignore_progress, sub_progress
from kinetar.recording import Placement, Recording, Sensor
from kinetar.results import Notice, Span
from kinetar.tasks.daily_wear.acceleration_spectra import Spectra, acceleration_spectra
from kinetar.tasks.daily_wear.features import feature_table
from kinetar.tasks.daily_wear.limb import Limb
from kinetar.tasks.daily_wear.symptoms import Symptoms, measure_symptoms
from kinetar.tasks.daily_wear.wear_detection import (
    MIN_ROUND_S,
    Gyroscope,
    detect_wear,
    split_into_rounds,
)
from kinetar.tasks.daily_wear.windows import MIN_WINDOWS, Windows, cut_windows

Features = NDArray[np.float16]
"""One round's features: (windows, 66) for the wrist, or (windows, 132) with the ankle's last.

A round whose wrist has no gyroscope has an empty table.
"""

FULL_BAND_RATE_HZ = 30.0
"""The lowest sample rate that covers the features' whole frequency band, up to 15 Hz."""
_MIN_RATE_HZ = 24.0  # Sensors with a nominal rate of 25 Hz may run slightly slower.
_MARGIN_S = 30.0  # This is more than any filter needs on either side of a round.
_SLEEP_WINDOW_S, _SLEEP_STILL_PCT = 30 * 60, 92.0
_NO_GYROSCOPE = {
    "wrist": Notice(
        "no-gyroscope",
        "Without a gyroscope at the wrist, tremor and movement are measured from acceleration. "
        "There are no measures of rotation, no replay and no severity from a model. Do not "
        "compare the sizes with those from a gyroscope.",
    ),
    "ankle": Notice(
        "no-ankle-gyroscope",
        "Without a gyroscope, the ankle is measured from its acceleration, and is left out of "
        "the replay and of a model's severity.",
    ),
}
NO_GYROSCOPE_CODES = frozenset(each.code for each in _NO_GYROSCOPE.values())


@dataclass(frozen=True, kw_only=True)
class Round(Symptoms):
    """Tremor and movement at the wrist during about three minutes of wear."""

    start_s: float
    end_s: float
    ankle: Symptoms | None
    """The same measures at the ankle, or null if it has no usable samples in this round."""
    asleep: bool = False
    """Whether the person was asleep or immobile, which the sensor cannot tell apart."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Wear:
    """The result of measuring daily wear.

    Attributes:
        rounds: The rounds, in order of time.
        features: The features of each round, or an empty list if they were not asked for.
        not_worn: The spans in which the wrist's sensor was not worn.
        rate_hz: The sample rate of the slower sensor.
        warnings: Problems with the samples.
    """

    rounds: list[Round]
    features: list[Features]
    not_worn: list[Span]
    rate_hz: float
    warnings: list[Notice]


@dataclass(frozen=True, eq=False)
class Limbs:
    """The validated readings of the wrist and the ankle, on one clock.

    Attributes:
        wrist: The wrist's readings, without stalls. There are none if its gyroscope is dead or
            contradicts the accelerometer.
        ankle: The same of the ankle, on the wrist's clock, if it has a sensor.
        origin_s: The time of the wrist's first sample, from which the times of rounds are counted.
        ankle_shift_s: What was added to the ankle's times to put them on the wrist's clock.
        rate_hz: The sample rate of the slower sensor.
        warnings: Problems that do not prevent measuring.
    """

    wrist: Limb
    ankle: Limb | None
    origin_s: float
    ankle_shift_s: float
    rate_hz: float
    warnings: list[Notice]

    @classmethod
    def from_sensors(
        cls,
        wrist: Sensor | LongSensor,
        ankle: Sensor | LongSensor | None,
        progress: Progress = ignore_progress,
    ) -> "Limbs":
        """Validate the sensors `wrist` and `ankle`, and align their clocks.

        This is fast and finds every reason to reject the wear, so it also serves as a check before
        the slow measuring. `progress` takes the fraction that is done.

        Raises:
            InputError: If a sensor lacks readings, or its sample rate is too low.
        """
        share = 0.5 if ankle else 1
        arm = Limb(as_long(wrist), "wrist", sub_progress(progress, 0, share))
        leg = Limb(as_long(ankle), "ankle", sub_progress(progress, share, 1)) if ankle else None
        limbs = {"wrist": arm, "ankle": leg} if leg else {"wrist": arm}
        caveats = dict.fromkeys(c for each in limbs.values() for c in sorted(each.caveats))
        warnings = [Notice(caveat.value, caveat.message) for caveat in caveats]
        shift_s = 0.0
        if leg and (leg.first_s > arm.last_s or leg.last_s < arm.first_s):
            message = "The ankle has a clock of its own, so it is taken to start with the wrist."
            warnings.append(Notice("unaligned-clocks", message))
            leg.shift(shift_s := arm.first_s - leg.first_s)
        step_s = max(each.step_s for each in limbs.values())
        if not 0 < step_s <= 1 / _MIN_RATE_HZ:
            raise InputError(
                f"There are {1 / (step_s or 1):.3g} samples a second, which cannot show tremor: "
                "record at 25 Hz or more, or settle the clock with --time-unit."
            )
        if step_s > 1 / FULL_BAND_RATE_HZ and arm.has_gyroscope:
            message = (
                f"At {1 / step_s:.3g} Hz nothing over {0.5 / step_s:.3g} Hz is seen, and the "
                "features reach to 15 Hz. Tremor and movement are measured, but only a model "
                "trained at such a rate gives a severity."
            )
            warnings.append(Notice("low-rate", message))
        for name, limb in limbs.items():
            warnings += [] if limb.has_gyroscope else [_NO_GYROSCOPE[name]]
            warnings += limb.warnings
        return cls(arm, leg, arm.first_s, shift_s, 1 / step_s, warnings)


def wrist_and_ankle(recording: Recording) -> tuple[Sensor, Sensor | None]:
    """Return the wrist's sensor in `recording`, and the ankle's if there is one.

    Raises:
        InputError: If there is no sensor on the forearm or the hand.
    """
    sensors = recording.sensors
    if wrist := sensors.get(Placement.FOREARM) or sensors.get(Placement.HAND):
        return wrist, sensors.get(Placement.SHIN)
    raise InputError("Daily wear needs a sensor at the wrist: give one for the forearm.")


def measure_wear(
    limbs: Limbs,
    *,
    with_features: bool,
    only_at_s: Sequence[float] | None = None,
    progress: Progress = ignore_progress,
) -> Wear:
    """Divide the wear into rounds, and measure tremor and movement in each.

    Args:
        limbs: The readings.
        with_features: Whether to also compute the features that a model needs, which is slower.
        only_at_s: If given, measure only the round nearest to each of these times.
        progress: Takes the fraction that is done, and the name of the stage.

    Returns:
        The rounds. Their times, like `only_at_s`, count from the wrist's first sample.
    """
    progress(0, "Finding when it was worn")
    worn, unworn = detect_wear(limbs.wrist)
    spans = [span for each in worn for span in split_into_rounds(each)]
    if only_at_s is not None and spans:
        nearest = {min(spans, key=lambda s: distance_s(s, limbs.origin_s + t)) for t in only_at_s}
        spans = sorted(nearest, key=lambda span: span.start_s)
    ankle_worn = detect_wear(limbs.ankle)[0] if limbs.ankle else []
    rounds, features, clipped_count = [], [], 0
    for number, span in enumerate(spans):
        progress(number / len(spans), "Measuring the rounds")
        if not (wrist := _windows(limbs.wrist, span)):
            continue
        middle_s = span.start_s + span.duration_s / 2
        is_worn = any(each.start_s <= middle_s <= each.end_s for each in ankle_worn)
        ankle = _windows(limbs.ankle, span) if limbs.ankle and is_worn else None
        relative_span = _relative_to(limbs.origin_s, span)
        rounds.append(
            Round(
                **vars(measure_symptoms(wrist)),
                **vars(relative_span),
                ankle=measure_symptoms(ankle) if ankle else None,
            )
        )
        features += [_round_features(wrist, ankle)] if with_features else []
        clipped_count += any(isinstance(each, Windows) and each.clipped for each in (wrist, ankle))
    not_worn = [_relative_to(limbs.origin_s, span) for span in unworn]
    return Wear(
        rounds=mark_sleep(rounds, not_worn),
        features=features,
        not_worn=not_worn,
        rate_hz=round(limbs.rate_hz, 1),
        warnings=[*limbs.warnings, *_quality_warnings(limbs, rounds, len(spans), clipped_count)],
    )


def mark_sleep(rounds: Sequence[Round], not_worn: Iterable[Span]) -> list[Round]:
    """Return `rounds` with `asleep` set on those within a half hour that is almost entirely still.

    The spans `not_worn` count as still, because deep sleep looks the same to the sensor. Time
    without samples does not.
    """
    spans = [(each.start_s, each.end_s, each.still_time_pct) for each in rounds]
    spans += [(each.start_s, each.end_s, 100.0) for each in not_worn]
    if not rounds:
        return []
    start_s, end_s, still_pct = np.array(sorted(spans)).T
    cumulative_stillness = np.cumsum([0, *((end_s - start_s) * still_pct)])
    edges_s, stillness_at_edges = (
        np.column_stack([start_s, end_s]).ravel(),
        np.repeat(cumulative_stillness, 2)[1:-1],
    )
    window_starts_s = np.sort(np.concatenate([start_s, end_s - _SLEEP_WINDOW_S]))
    window_stillness = np.interp(
        window_starts_s + _SLEEP_WINDOW_S, edges_s, stillness_at_edges
    ) - np.interp(window_starts_s, edges_s, stillness_at_edges)
    window_starts_s = window_starts_s[window_stillness / _SLEEP_WINDOW_S >= _SLEEP_STILL_PCT]

    def is_asleep(each: Round) -> bool:
        first, stop = np.searchsorted(
            window_starts_s, [each.end_s - _SLEEP_WINDOW_S - 1, each.start_s + 1]
        )
        return bool(stop > first)

    return [replace(each, asleep=is_asleep(each)) for each in rounds]


def distance_s(span: Span | Round, time_s: float) -> float:
    """Return how many seconds `time_s` lies outside `span`, or 0 if it lies inside."""
    return max(span.start_s - time_s, time_s - span.end_s, 0)


def _relative_to(origin_s: float, span: Span) -> Span:
    return Span(round(span.start_s - origin_s, 2), round(span.end_s - origin_s, 2))


def _windows(limb: Limb, span: Span) -> Windows | Spectra | None:
    readings = limb.around(span.start_s - _MARGIN_S, span.end_s + _MARGIN_S)
    if isinstance(readings, Gyroscope):
        return cut_windows(readings, span)
    return acceleration_spectra(readings, span)


def _round_features(wrist: Windows | Spectra, ankle: Windows | Spectra | None) -> Features:
    """Return the features of the complete windows, with the ankle's if enough coincide."""
    if isinstance(wrist, Spectra):
        return np.zeros((0, 0), np.float16)
    if (
        isinstance(ankle, Windows)
        and (both := wrist.complete & ankle.complete).sum() >= MIN_WINDOWS
    ):
        return np.hstack([feature_table(wrist), feature_table(ankle)])[both].astype(np.float16)
    return feature_table(wrist)[wrist.complete].astype(np.float16)


def _quality_warnings(
    limbs: Limbs, rounds: Sequence[Round], span_count: int, clipped_count: int
) -> Iterable[Notice]:
    if not span_count and any(limbs.wrist.pieces()):
        yield Notice("not-worn", f"The wrist's sensor was not worn for {MIN_ROUND_S} s.")
    if lost := span_count - len(rounds):
        yield Notice("gaps", f"Too many samples are missing in {lost} of {span_count} rounds.")
    if limbs.ankle and (lacking := sum(each.ankle is None for each in rounds)):
        message = f"The ankle's sensor has no usable data in {lacking} of {span_count} rounds."
        yield Notice("sensor-unused", message)
    if clipped_count:
        yield Notice(
            "gyro-clipped", f"A gyroscope reached its limit in {clipped_count} of the rounds."
        )
