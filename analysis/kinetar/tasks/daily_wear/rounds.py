"""From hours of samples to rounds. One round is worked on at a time, so cost is linear."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from kinetar.errors import InputError
from kinetar.progress import Progress, ignore_progress
from kinetar.recording import Placement, Recording, Sensor
from kinetar.results import Notice, Span
from kinetar.signals import clock
from kinetar.signals.quality import caveat_notices
from kinetar.tasks.daily_wear.features import feature_table
from kinetar.tasks.daily_wear.symptoms import Symptoms, symptoms_of
from kinetar.tasks.daily_wear.windows import FEWEST_WINDOWS, Windows, windows_of
from kinetar.tasks.daily_wear.worn import SHORTEST_ROUND_S, Gyroscope, rounds_in, worn_and_unworn

Features = NDArray[np.float16]
"""Shaped (windows, 66), or (windows, 132) with the ankle's after the wrist's."""

FULL_BAND_RATE_HZ = 30.0
_LOWEST_RATE_HZ = 24.0  # A nominal 25 Hz runs a little slow.
_SLEEP_S, _SLEEP_STILL_PCT = 30 * 60, 92.0


@dataclass(frozen=True, kw_only=True)
class Round(Symptoms):
    start_s: float
    end_s: float
    ankle: Symptoms | None
    asleep: bool = False
    """Or immobile: a gyroscope cannot tell."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Wear:
    rounds: list[Round]
    features: list[Features]
    """Of each round, or none at all."""
    not_worn: list[Span]
    rate_hz: float
    """Of the slower sensor."""
    warnings: list[Notice]


@dataclass(frozen=True, eq=False)
class Limbs:
    wrist: Gyroscope
    ankle: Gyroscope | None
    ankle_shift_s: float
    """What puts its sensor on the wrist's clock."""
    rate_hz: float
    warnings: list[Notice]

    @classmethod
    def of(cls, wrist: Sensor, ankle: Sensor | None) -> "Limbs":
        """It is quick, and raises for all that cannot be used."""
        arm, leg = Gyroscope.of(wrist, "wrist"), Gyroscope.of(ankle, "ankle") if ankle else None
        warnings = list(
            dict.fromkeys(caveat_notices(wrist) + (caveat_notices(ankle) if ankle else []))
        )
        shift_s = 0.0
        if leg and (leg.time_s[0] > arm.time_s[-1] or leg.time_s[-1] < arm.time_s[0]):
            message = "The ankle has a clock of its own, so it is taken to start with the wrist."
            warnings.append(Notice("unaligned-clocks", message))
            shift_s = float(arm.time_s[0] - leg.time_s[0])
            leg = replace(leg, time_s=leg.time_s + shift_s)
        step_s = max(clock.sampling_step_s(each.time_s) for each in (arm, leg) if each)
        if not 0 < step_s <= 1 / _LOWEST_RATE_HZ:
            raise InputError(
                f"There are {1 / (step_s or 1):.3g} samples a second, which cannot show tremor: "
                "record at 25 Hz or more, or settle the clock with --time-unit."
            )
        if step_s > 1 / FULL_BAND_RATE_HZ:
            message = (
                f"At {1 / step_s:.3g} Hz nothing over {0.5 / step_s:.3g} Hz is seen, and the "
                "features reach to 15 Hz. Tremor and movement are measured, but only a model "
                "trained at such a rate gives a severity."
            )
            warnings.append(Notice("low-rate", message))
        return cls(arm, leg, shift_s, 1 / step_s, warnings)

    @property
    def origin_s(self) -> float:
        return float(self.wrist.time_s[0])


def wrist_and_ankle(recording: Recording) -> tuple[Sensor, Sensor | None]:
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
    """Times count from the wrist's first sample. `only_at_s` asks for the rounds nearest to it."""
    worn, unworn = worn_and_unworn(limbs.wrist)
    spans = [span for each in worn for span in rounds_in(each)]
    if only_at_s is not None and spans:
        nearest = {min(spans, key=lambda s: distance_s(s, limbs.origin_s + t)) for t in only_at_s}
        spans = sorted(nearest, key=lambda span: span.start_s)
    ankle_worn = worn_and_unworn(limbs.ankle)[0] if limbs.ankle else []
    rounds, features, clipped = [], [], 0
    for number, span in enumerate(spans):
        progress(number / len(spans), "Measuring the rounds")
        if not (wrist := windows_of(limbs.wrist, span)):
            continue
        middle_s = span.start_s + span.duration_s / 2
        is_worn = any(each.start_s <= middle_s <= each.end_s for each in ankle_worn)
        ankle = windows_of(limbs.ankle, span) if limbs.ankle and is_worn else None
        own = _from(limbs.origin_s, span)
        rounds.append(
            Round(
                **vars(symptoms_of(wrist)), **vars(own), ankle=symptoms_of(ankle) if ankle else None
            )
        )
        features += [_features(wrist, ankle)] if with_features else []
        clipped += wrist.clipped or bool(ankle and ankle.clipped)
    not_worn = [_from(limbs.origin_s, span) for span in unworn]
    return Wear(
        rounds=with_sleep(rounds, not_worn),
        features=features,
        not_worn=not_worn,
        rate_hz=round(limbs.rate_hz, 1),
        warnings=[*limbs.warnings, *_doubts(limbs, rounds, len(spans), clipped)],
    )


def with_sleep(rounds: Sequence[Round], not_worn: Iterable[Span]) -> list[Round]:
    """Asleep are the rounds within any half hour that is nearly all still.

    Time not worn counts as still, since deep sleep looks the same. Missing time does not.
    """
    spans = [(each.start_s, each.end_s, each.still_time_pct) for each in rounds]
    spans += [(each.start_s, each.end_s, 100.0) for each in not_worn]
    if not rounds:
        return []
    start_s, end_s, still_pct = np.array(sorted(spans)).T
    totals = np.cumsum([0, *((end_s - start_s) * still_pct)])
    edges_s, sums = np.column_stack([start_s, end_s]).ravel(), np.repeat(totals, 2)[1:-1]
    begins_s = np.sort(np.concatenate([start_s, end_s - _SLEEP_S]))
    held = np.interp(begins_s + _SLEEP_S, edges_s, sums) - np.interp(begins_s, edges_s, sums)
    begins_s = begins_s[held / _SLEEP_S >= _SLEEP_STILL_PCT]

    def is_asleep(each: Round) -> bool:
        first, stop = np.searchsorted(begins_s, [each.end_s - _SLEEP_S - 1, each.start_s + 1])
        return bool(stop > first)

    return [replace(each, asleep=is_asleep(each)) for each in rounds]


def distance_s(span: Span | Round, time_s: float) -> float:
    return max(span.start_s - time_s, time_s - span.end_s, 0)


def _from(origin_s: float, span: Span) -> Span:
    return Span(round(span.start_s - origin_s, 2), round(span.end_s - origin_s, 2))


def _features(wrist: Windows, ankle: Windows | None) -> Features:
    if ankle and (both := wrist.whole & ankle.whole).sum() >= FEWEST_WINDOWS:
        return np.hstack([feature_table(wrist), feature_table(ankle)])[both].astype(np.float16)
    return feature_table(wrist)[wrist.whole].astype(np.float16)


def _doubts(limbs: Limbs, rounds: Sequence[Round], spans: int, clipped: int) -> Iterable[Notice]:
    if not spans:
        yield Notice("not-worn", f"The wrist's sensor was not worn for {SHORTEST_ROUND_S} s.")
    if lost := spans - len(rounds):
        yield Notice("gaps", f"Too many samples are missing in {lost} of {spans} rounds.")
    if limbs.ankle and (lacking := sum(each.ankle is None for each in rounds)):
        yield Notice("sensor-unused", f"The ankle is absent from {lacking} of {spans} rounds.")
    if clipped:
        yield Notice("gyro-clipped", f"A gyroscope reached its limit in {clipped} of the rounds.")
