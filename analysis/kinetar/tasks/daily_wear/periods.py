"""The severity of fluctuation in each period of wear, according to a trained model.

A period is a few waking hours around a dose, because the thresholds of Algorithm 2 of Hssayeni et
al. 2019 were chosen for such a span.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from kinetar.results import METHOD_VERSION, Span
from kinetar.tasks.daily_wear import severity
from kinetar.tasks.daily_wear.model import FEATURE_COUNTS, WearModel
from kinetar.tasks.daily_wear.rounds import FULL_BAND_RATE_HZ, Round, Wear
from kinetar.tasks.daily_wear.severity import DEGREES, Severity, Verdict

BEFORE_DOSE_S, AFTER_DOSE_S = 3600, 3 * 3600
# A minute's allowance, because the last sample of a two-hour recording falls just short of 2 h.
_MIN_AWAKE_S = 2 * 3600 - 60


@dataclass(frozen=True, kw_only=True)
class Period(Verdict):
    """The severity of fluctuation in a few waking hours around a dose."""

    start_s: float
    end_s: float
    dose_s: float | None
    """The time of the dose, or null if no dose times are known."""
    rounds: int
    """The number of waking rounds that were compared."""
    sensors: str
    """The sensors that were used: `wrist` or `wrist and ankle`."""


@dataclass(frozen=True, kw_only=True)
class Fluctuation:
    """The severity of fluctuation in a day or a file of wear.

    Attributes:
        severity: The median over the conclusive periods, or None if no period could be graded.
        unscored: Why there is no severity, if there is none.
        periods: The periods that were graded.
        model: The name of the model.
        notes: How the model was validated, and reasons to doubt it. Show them with the severity.
    """

    severity: Severity | None = None
    unscored: str | None = None
    periods: tuple[Period, ...] = ()
    model: str | None = None
    notes: tuple[str, ...] = ()


WITHOUT_A_MODEL = Fluctuation(
    unscored="A severity needs a model, and Kinetar does not include one. To train one, enter two "
    "or more motor totals for each of ten patients, taken while they wore the sensor."
)
WITHOUT_A_GYROSCOPE = Fluctuation(
    unscored="A severity needs a gyroscope at the wrist, and this wear has only an accelerometer."
)


def grade_fluctuation(wear: Wear, model: WearModel, doses_s: Sequence[float]) -> Fluctuation:
    """Grade the fluctuation in each period of `wear`, and overall.

    Args:
        wear: The measured rounds, with their features.
        model: The trained model.
        doses_s: The times of the doses, on the same clock as the rounds. May be empty.
    """
    card = model.card
    without_gyroscope = [each.instrument == "accelerometer" for each in wear.rounds]
    if wear.rounds and all(without_gyroscope):
        return Fluctuation(unscored=WITHOUT_A_GYROSCOPE.unscored, model=card.name)
    if wear.rate_hz < FULL_BAND_RATE_HZ <= card.lowest_rate_hz:
        unscored = f"The model has seen no rate as low as {wear.rate_hz:g} Hz: record at 50 Hz."
        return Fluctuation(unscored=unscored, model=card.name)
    periods = [
        period
        for span, dose_s in _period_spans(wear.rounds, doses_s)
        if (period := _grade_period(wear, model, span, dose_s))
    ]
    if not periods:
        around = "from an hour before a dose to three after" if doses_s else "within four"
        unscored = f"A severity needs two waking hours of wear {around}."
        unscored += " Wear without a gyroscope does not count." * any(without_gyroscope)
        return Fluctuation(unscored=unscored, model=card.name)
    notes = [card.validation(sensors) for sensors in sorted({each.sensors for each in periods})]
    notes += ["Wear without a gyroscope was left out."] * any(without_gyroscope)
    notes += ["No time of a dose is known, so a period may hold none."] * (not doses_s)
    notes += ["The analysis has changed since training."] * (card.method_version != METHOD_VERSION)
    return Fluctuation(
        severity=severity.overall_severity(each.severity for each in periods),
        periods=tuple(periods),
        model=card.name,
        notes=tuple(notes),
    )


def _period_spans(
    rounds: Sequence[Round], doses_s: Sequence[float]
) -> Iterator[tuple[Span, float | None]]:
    """Yield the span of each candidate period, with the time of its dose.

    Without doses, a span of four hours starts at each waking round that no earlier span covers,
    provided that it holds enough waking wear.
    """
    for dose_s in sorted(set(doses_s)):
        yield Span(dose_s - BEFORE_DOSE_S, dose_s + AFTER_DOSE_S), dose_s
    end_s = -np.inf
    for each in () if doses_s else rounds:
        span = Span(each.start_s, each.start_s + BEFORE_DOSE_S + AFTER_DOSE_S)
        if (
            not each.asleep
            and each.start_s >= end_s
            and _is_long_enough(rounds, _awake_indices(rounds, span))
        ):
            end_s = span.end_s
            yield span, None


def _grade_period(wear: Wear, model: WearModel, span: Span, dose_s: float | None) -> Period | None:
    """Grade `span` with the best set of sensors that has enough waking wear, or return None."""
    awake = _awake_indices(wear.rounds, span)
    for sensors, width in FEATURE_COUNTS.items():
        rows = [row for row in awake if wear.features[row].shape[1] >= width]
        if sensors in model.forests and _is_long_enough(wear.rounds, rows):
            first, second = np.triu_indices(len(rows), 1)
            degrees = model.forests[sensors].degrees(
                [wear.features[n] for n in rows], first, second
            )
            return Period(
                **vars(severity.grade_pairs(np.bincount(degrees, minlength=len(DEGREES)).tolist())),
                start_s=wear.rounds[rows[0]].start_s,
                end_s=wear.rounds[rows[-1]].end_s,
                dose_s=dose_s,
                rounds=len(rows),
                sensors=sensors,
            )
    return None


def _awake_indices(rounds: Sequence[Round], span: Span) -> list[int]:
    """Return the indices of the waking rounds that start within `span`."""
    return [
        row
        for row, each in enumerate(rounds)
        if span.start_s <= each.start_s < span.end_s and not each.asleep
    ]


def _is_long_enough(rounds: Sequence[Round], rows: Sequence[int]) -> bool:
    return sum(rounds[row].end_s - rounds[row].start_s for row in rows) >= _MIN_AWAKE_S
